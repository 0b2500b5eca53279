"""The forms, in Chromium, as someone who does not code meets them."""

import os
import signal
import subprocess
import sys
import urllib.error
import urllib.request
from pathlib import Path

import pytest
from playwright.sync_api import expect

from schoolspread.cli import main
from schoolspread.publishing import notebooks
from schoolspread.publishing.app.wording import with_labels
from tests.browser import WIDE, chromium, watch
from tests.publishing.test_runs import HOSTILE

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("app")]
expect.set_options(timeout=60_000)

LABS = [name for name in notebooks.notebook_names() if notebooks.is_lab(name)]


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    """The address that the command prints, and the folder for its temporary files."""
    scratch = tmp_path_factory.mktemp("app")
    command = [sys.executable, "-m", "schoolspread", "app", "--port", "0", "--no-browser"]
    options = {"env": os.environ | {"TMPDIR": str(scratch)}, "cwd": scratch, "text": True}
    with subprocess.Popen(command, stdout=subprocess.PIPE, **options) as server:
        try:
            yield server.stdout.readline().split()[-1], scratch
        finally:
            server.send_signal(signal.SIGINT)
        assert server.wait(60) == 0
    assert list(scratch.iterdir()) == []


@pytest.fixture(scope="module")
def page(app):
    origin = app[0].partition("?")[0]
    assert origin.startswith("http://127.0.0.1:")
    with chromium() as browser:
        opened = browser.new_page(viewport=WIDE)
        opened.set_default_timeout(120_000)
        faults = watch(opened, allowed=(origin, "data:", "blob:"))
        opened.goto(app[0])
        yield opened
        assert [f for f in faults if f.startswith("external") or "Security Policy" in f] == []


def choose(page, lab):
    page.locator(".chooser select").select_option(label=notebooks.title(notebooks.load(lab)))
    expect(page.locator(".opening h1")).to_contain_text(notebooks.title(notebooks.load(lab)))
    expect(page.locator(".status")).to_have_text("Up to date.")


def download(page, words, folder):
    with page.expect_download() as saving:
        page.get_by_role("link", name=words).click()
    saving.value.save_as(path := folder / saving.value.suggested_filename)
    return path


def upload(page, field, path):
    with page.expect_file_chooser() as choosing:
        page.locator(field).get_by_role("button", name="Choose a file").click()
    choosing.value.set_files(path)


@pytest.mark.parametrize(
    ("message", "shown", "named"),
    [
        ("R must be 1.", "“Reproduction number” must be 1.", ["R"]),
        (
            'schools.csv: set columns to "pupils=X".',
            'schools.csv: set “Headings” to "pupils=X".',
            ["columns"],
        ),
        ('No pupils in "real_schools".', 'No pupils in "real_schools".', []),
        (
            "Raise `q` or edge_draws.",
            "Raise “Spread at home” or “Draws for each link”.",
            ["q", "edge_draws"],
        ),
    ],
)
def test_a_message_names_fields_by_label_and_leaves_the_users_words(message, shown, named):
    assert with_labels(message, "england_lab", ["schools.csv"]) == (shown, named)


def test_nothing_is_served_without_the_token(app):
    origin = app[0].partition("?")[0]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(origin) as answer:
        assert "/login" in answer.url
        assert b'href="https://cdn' not in answer.read()


@pytest.mark.parametrize("lab", LABS)
def test_every_lab_opens_on_its_results(page, lab):
    choose(page, lab)
    expect(page.locator(".lab-output table").first).to_be_visible()
    expect(page.locator(".lab-output :is(canvas, svg.marks)").first).to_be_visible()
    assert 3 <= page.locator(".field:not(.loader):visible").count() <= 8
    page.locator(".lab-output :is(canvas, svg.marks)").first.scroll_into_view_if_needed()
    expect(page.get_by_role("button", name="Run")).to_be_in_viewport()
    expect(page.locator(".status")).to_be_in_viewport()


def test_a_mistake_a_comparison_and_downloads_that_repeat_the_run(page, tmp_path):
    choose(page, "matsumoto_lab")
    page.get_by_role("button", name="Keep this result").click()
    R = page.locator(".field-R input")
    R.fill("1,5")
    page.get_by_role("button", name="Run").click()
    expect(page.locator(".field-R [role=alert]")).to_contain_text("point for decimals")
    expect(R).to_have_value("1,5")
    R.fill("1.5")
    R.press("Enter")
    expect(page.locator(".comparison tbody tr").first).to_contain_text("1.5")
    expect(page.locator(".field-R [role=alert]")).to_have_count(0)

    assert "<figure" in download(page, "the report", tmp_path).read_text()
    table, parameters = (download(page, w, tmp_path) for w in ("the table", "the parameter file"))
    again = tmp_path / "again"
    assert main(["run", "matsumoto_lab", "-f", str(parameters), "--out", str(again)]) == 0
    assert table.read_bytes() == (again / "summary.csv").read_bytes()


def test_a_long_run_tells_the_time_left_and_stops(page):
    choose(page, "warwick_lab")
    page.get_by_text("More options").click()
    terms = page.locator(".field-replicates input")
    terms.fill("1000000")
    terms.press("Enter")
    expect(page.locator(".status")).to_contain_text("left.")
    page.get_by_role("button", name="Stop").click()
    expect(page.locator(".status")).to_contain_text("Stopped.")
    terms.fill("20")
    terms.press("Enter")
    expect(page.locator(".status")).to_have_text("Up to date.")


def test_an_upload_whose_ambiguity_is_answered_in_the_form(page, app, tmp_path):
    choose(page, "canada_lab")
    regions = ["North", '"' + HOSTILE.replace('"', '""') + '"']
    rows = [f"School {n},2021-03-15,{regions[n // 30]},{n % 4},1" for n in range(60)]
    mine = tmp_path / "my cases.csv"
    mine.write_text("\n".join(["School,Date,Region,Student cases,Staff cases", *rows]))
    upload(page, ".field-reports", mine)
    expect(page.locator(".field-cases_column [role=alert]")).to_contain_text("Student cases")
    page.locator(".field-cases_column input").fill('"Student cases"')
    page.get_by_role("button", name="Run").click()
    expect(page.locator(".lab-output")).to_contain_text("my cases.csv: 60 rows read, 45 used")
    expect(page.locator(".lab-output")).to_contain_text(HOSTILE)
    expect(page.locator(".lab-output")).to_contain_text("set “Pool regions” to true")
    assert page.locator(".lab-output img").count() == 0
    expect(page.locator(".status")).to_have_text("Up to date.")
    assert [path for path in Path(app[1]).rglob("*.csv") if not path.is_symlink()] == []


def test_a_parameter_file_fills_the_form_and_asks_for_its_data(page, tmp_path):
    choose(page, "school_lab")
    page.locator(".field-first_cases input").fill("3")
    (settings := tmp_path / "mine.yml").write_text("R: 99")
    upload(page, ".loader", settings)
    expect(page.locator(".loader [role=alert]")).to_contain_text("from 0 to 50")
    settings.write_text("R: 4\nweekends: no\nreplicates: 50\nschool: null\nroll: data/roll.csv")
    upload(page, ".loader", settings)
    expect(page.locator(".field-roll [role=alert]")).to_contain_text('"roll.csv"')
    expect(page.locator(".field-roll [role=alert]")).to_be_in_viewport()
    expect(page.locator(".field-first_cases input")).to_have_value("1")
    (roll := tmp_path / "roll.csv").write_text("year,class,pupils\n1,A,30\n2,B,25")
    upload(page, ".field-roll", roll)
    expect(page.locator(".lab-output")).to_contain_text("roll.csv: 2 rows read")
    used = download(page, "the parameter file", tmp_path).read_text().splitlines()
    assert {"R: 4.0", "weekends: false", "roll: roll.csv"} <= set(used)
