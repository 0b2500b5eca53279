import pandas as pd
import pytest

from schoolspread.data import read_line_list, read_roll, sample_file
from schoolspread.data.line_list import headings_withheld
from schoolspread.errors import InputError
from schoolspread.inference.onsets import count_onsets

# Stand-ins for a pupil's name and id.
NAME, ID = "Zzname", "90210777"
ROLL = pd.DataFrame({"year": ["3", "3", "4/5"], "class": ["A", "Oak", "A"], "pupils": 30})


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        (tmp_path / "cases.csv").write_text(text)
        return read_line_list(tmp_path / "cases.csv", **options)

    return read_text


def test_the_sample_goes_with_the_sample_roll():
    cases = read_line_list(sample_file("cases"))
    onsets = count_onsets(cases, read_roll(sample_file("roll")))
    assert onsets.counts.sum() == len(pd.read_csv(sample_file("cases"))) == cases.audit.rows_used


def test_only_class_and_onset_are_kept_and_gaps_are_counted(read):
    loaded = read(
        "Name,Case number,Date of birth,Year group,Class,Date of onset,Date reported\n"
        f"{NAME},{ID},01/02/2016,Year 3,oak,14/03/2025,17/03/2025\n"
        f"{NAME},{ID},01/02/2016,Y5,A,13/03/2025,17/03/2025\n"
        f"{NAME},{ID},01/02/2016,3,A,unknown,17/03/2025\n"
        f"{NAME},{ID},01/02/2016,3,,15/03/2025,17/03/2025\n"
        f"{NAME},{ID},01/02/2016,,Oak,14/03/2025,17/03/2025\n"
    )
    assert list(loaded.table) == ["year", "class", "onset"]
    assert loaded.audit.left_out == {"no value for onset": 1, "no value for class": 1}
    assert count_onsets(loaded, ROLL).counts.tolist() == [[0, 0], [0, 2], [1, 0]]
    assert NAME not in repr(loaded) and ID not in repr(loaded)


@pytest.mark.parametrize(
    "heading",
    ["Onset date", "symptom_onset", "Date symptoms started", "Rash onset", "First symptoms"],
)
def test_usual_headings_for_the_onset(read, heading):
    loaded = read(f"Date,Form,{heading}\n2025-03-20,A,2025-03-14\n")
    assert loaded.table["onset"].tolist() == [pd.Timestamp("2025-03-14")]


def test_another_date_is_used_only_with_a_warning(read):
    loaded = read("class,first day absent\nA,2025-03-14\n")
    assert "was read as onset" in loaded.audit.warnings[0]
    chosen = read("Pod,Seen\nA,2025-03-14\n", columns="class=Pod, onset=Seen")
    assert chosen.table.equals(loaded.table) and not chosen.audit.warnings


def test_a_column_of_counts_is_not_read_as_single_cases(read):
    loaded = read("class,onset,Number of cases\nOak,2025-03-14,3\nOak,2025-03-15,0\n")
    assert len(loaded.table) == 3 and loaded.audit.left_out == {"no cases": 1}
    with pytest.raises(InputError, match="limit is 200,000"):
        read("class,onset,cases\n" + "A,2025-03-14,50000\n" * 5)


def test_a_register_given_as_the_roll_is_refused_without_its_names(tmp_path):
    (path := tmp_path / "roll.csv").write_text(f"year,class,{NAME}\n1,Oak,x\n")
    with pytest.raises(InputError, match="no column for the pupils") as caught, headings_withheld():
        read_roll(path, private=True)
    assert NAME not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{NAME},{ID},Oak,2025-03-14\n", "no row of headings"),
        (f"{NAME},Teacher,School,2025-03-14\n{NAME},Pupil,School,2025-03-14\n", "column"),
        (f"class,year,{NAME},{ID}\nOak,3,x,\n", "no column for the onset"),
        (f"class,onset,{NAME}\nOak,2025-03-14,\nOak,{NAME},\n", "row 3.* is not a date"),
        (f"class,onset\nOak,{ID}\n", "row 2.* is not a date"),
        (f"class,onset,cases\nOak,2025-03-14,{ID}\n", "row 2"),
        (f"name,class,onset\n{NAME},{NAME},Oak,2025-03-14\n", "4 cells under 3 headings"),
        (f"class,onset\nOak,2025-03-14\n{NAME},2025-03-14\n", "Row 3.* its class is not on the"),
        (f"class,onset\n{ID},2025-03-14\n", "Row 2.* its class is not on the roll"),
        (f"year,class,onset\n{NAME},Oak,2025-03-14\n", "not on the roll in that year"),
    ],
)
def test_no_error_shows_a_name_or_an_id(read, text, message):
    with pytest.raises(InputError, match=message) as caught:
        count_onsets(read(text), ROLL)
    assert not any(word in str(caught.value).replace(",", "") for word in (NAME, ID))
