"""The England lab, run as a sweep runs it, on a user's register."""

import pytest

from schoolspread.data import read_schools, sample_file
from schoolspread.data.sources import locate
from schoolspread.publishing import notebooks
from schoolspread.publishing.running.warm import run_cells
from schoolspread.records import records


def run(**parameters):
    cells = notebooks.split_at(notebooks.load("england_lab"), notebooks.RESULTS_TAG, after=True)[0]
    shown = run_cells("england_lab", cells.cells, {"replicates": 10, "populations": 2} | parameters)
    rows = records(shown, "results")[0]["rows"]
    said = " ".join(each["text"] for kind in ("basis", "warning") for each in records(shown, kind))
    return {(row["group"], row["quantity"]): row["value"] for row in rows}, said


def test_a_region_of_a_register_gets_its_own_results_and_says_what_they_assume():
    register = read_schools(sample_file("schools")).table
    name = register["province"][0]
    found, said = run(schools=str(sample_file("schools")), region=name.upper())
    assert found[name, "schools"] == (register["province"] == name).sum()
    assert found["all", "schools"] == len(register)
    assert found[name, "largest_component_schools"] <= found["all", "largest_component_schools"]
    assert "synthetic" in said
    assert "lacks" not in said
    assert "England's family sizes" in said


def test_immunity_equals_the_matching_change_of_R_and_q():
    immune, _ = run(R=3.0, q=0.6, susceptible_share=0.5, share=0.01)
    matched, _ = run(R=1.5, q=0.15, share=0.01)
    infected = "all", "mean_pupils_infected"
    assert immune.pop(infected) == pytest.approx(matched.pop(infected) / 2)
    assert immune == pytest.approx(matched)


def test_a_lone_school_gets_a_result_and_a_caution(tmp_path):
    path = tmp_path / "one.csv"
    path.write_text("id,phase,pupils,lon,lat\nA,primary,120,-1.5,52.5\n")
    found, said = run(schools=str(path))
    assert found["all", "largest_component_schools"] == 1
    assert "one school" in said


def test_schools_that_the_file_does_not_describe_are_a_caution(tmp_path):
    path = tmp_path / "gaps.csv"
    rows = ["A,primary,300", "B,secondary,900", "C,primary,", "D,All-through,900", "E,primary,0"]
    path.write_text("\n".join(["lon,lat,id,phase,pupils", *(f"-1.5,52.5,{row}" for row in rows)]))
    found, said = run(schools=str(path))
    assert found["all", "schools"] == 2
    assert "lacks 2 of the file" in said


def test_a_column_of_susceptible_shares_keeps_an_outbreak_out_of_immune_schools(tmp_path):
    path = tmp_path / "coverage.csv"
    rows = ["A,primary,300,-1.5,52.5,0.5", "B,secondary,900,-1.51,52.5,0.5"]
    rows += ["C,primary,300,-1.52,52.5,0.01"]
    path.write_text("\n".join(["id,phase,pupils,lon,lat,susceptible", *rows]))
    found, _ = run(schools=str(path), R=15.0, q=0.9)
    assert found["all", "largest_component_schools"] == 2
    found, _ = run(schools=str(path), R=15.0, q=0.9, primary_factor=0.1)
    assert found["all", "largest_component_schools"] == 1


@pytest.mark.real_data
def test_englands_register_needs_no_option_but_the_region():
    register = locate("england", "gias.rda").with_name("gias_state_schools_2025.csv")
    if not register.exists():
        pytest.skip("the extract of the register is absent")
    found, _ = run(schools=str(register), region="Hackney")
    assert found["Hackney", "schools"] == 73
    assert found["all", "schools"] > 500
