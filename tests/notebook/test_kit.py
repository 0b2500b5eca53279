import altair as alt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from schoolspread.notebook import check, listing, plain, prose, solution, table
from schoolspread.notebook.figures import chart_spec
from schoolspread.uncertainty import Estimate


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(
        prose, "emit", lambda data, record: outputs.append((data["text/markdown"], record))
    )
    return outputs


@given(st.text(st.sampled_from([*"ab1 \n.-)(#*_`$<>&;[]{}|\\!:=+~%/'\"é"]), min_size=1))
def test_plain_text_is_parsed_back_as_the_same_text(text):
    tokens = MarkdownIt("commonmark").enable("table").use(dollarmath_plugin).parse(plain(text))
    assert {token.type for token in tokens} <= {"paragraph_open", "inline", "paragraph_close"}
    children = [child for token in tokens for child in token.children or ()]
    assert {child.type for child in children} <= {"text"}
    assert "".join(child.content for child in children) == " ".join(text.split())


def test_listing():
    assert [listing("abc"[:n]) for n in range(4)] == ["", "a", "a and b", "a, b and c"]


def test_a_table_is_formatted_for_people(shown):
    frame = pd.DataFrame({"Name": ["a|b"], "Share": [0.256], "Pupils": [12345], "Gap": [np.nan]})
    table(frame, caption="Words", formats={"Share": ".0%"})
    assert "| a&#124;b | 26% | 12,345 | – |" in shown[0][0]


@pytest.mark.parametrize(
    ("expected", "answer", "verdict"),
    [
        (4.25, 4.3, "Correct"),
        (4.25, np.float64(4.2), "Correct"),
        (4.25, Estimate(4.2, 0.1), "Correct"),
        (4.25, 4.4, "Not yet"),
        (4.25, float("nan"), "Not yet"),
        (4.25, [1, 2], "single number"),
        (4.25, None, "No answer"),
        ("higher", " Higher", "Correct"),
        ("higher", "lower", "Not yet"),
        ("higher", 3, "in quotes"),
    ],
)
def test_a_check_judges_without_telling(shown, expected, answer, verdict):
    solution(expected, within=0.1)
    key = shown[0][1]["key"]
    check(answer, key)
    assert verdict in shown[1][0]
    assert str(expected) not in shown[1][0] + key


def test_a_chart_needs_tooltips_and_its_numbers_are_rounded():
    chart = alt.Chart(pd.DataFrame({"x": [1 / 3, np.nan, 1234567.8]})).mark_point().encode(x="x")
    with pytest.raises(ValueError, match="tooltips"):
        chart_spec(chart, "Points")
    (rows,) = chart_spec(chart.encode(tooltip="x"), "Points")["datasets"].values()
    assert [row["x"] for row in rows] == [0.333333, None, 1234568]
