import csv
import re

import pytest
from markupsafe import escape
from recording_commands import run

from clutterscope.core import Scenario, load_result
from clutterscope.core.results.datasets import scenario_of


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_one_command_writes_the_figures_the_data_and_an_offline_page(tmp_path, capsys):
    folder = tmp_path / "new" / "paper"
    status, out, _ = run(capsys, "reproduce", "-o", folder, "--trials", 1)
    assert (status, "stand-in" in out) == (0, True)

    results = {path.stem: load_result(path) for path in folder.glob("*.nc")}
    assert scenario_of(results["against_n"]) == Scenario.preset("coastal")
    assert (
        list(results["timing"].n) == list(results["against_n"].n) == [512, 1024, 1536, 2048, 2560]
    )

    with open(folder / "challenge.csv", encoding="utf-8-sig") as file:
        on_the_cube = list(csv.DictReader(file))
    assert {row["n"] for row in on_the_cube} == {"512", "1024", "1536", "2048"}
    assert all(0.5 < float(row["scnr"]) < 1 for row in on_the_cube)

    page = (folder / "index.html").read_text(encoding="utf-8")
    assert "stand-in for the paper's RFView data" in page
    assert page.count("<img ") == len(list(folder.glob("*.svg"))) == 14
    assert set(re.findall(r"(?:src|href)=\"(\w*)", page)) == {"data"}
    assert "It is not San Diego" in page
    assert "<script" not in page
    with open(folder / "claims.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 16
    assert all(escape(row["measured"]) in page and "nan" not in row["measured"] for row in rows)


def test_a_folder_in_use_or_a_bad_count_is_refused_before_any_work(tmp_path, capsys):
    (tmp_path / "mine.txt").write_text("mine")
    for words, message in (
        (["-o", tmp_path], "not empty"),
        (["-o", tmp_path / "mine.txt"], "Cannot write"),
        (["-o", tmp_path / "new", "--trials", 0], "trials must be"),
    ):
        status, _, err = run(capsys, "reproduce", *words)
        assert (status, message in err) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["mine.txt"]
