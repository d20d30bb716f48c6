"""What the command line writes, and what it leaves alone when it fails."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import polars_ca
from polars_ca import limits
from polars_ca.cli.commands import COMMANDS
from tests.files.reading.saved_tables import WIDE, as_frame, as_text, saved
from tests.oracles import PUBLISHED, ROOT

FORMULAS = [
    ["=brand", "+a", "b"],
    ["=1+1", 10, 25],
    ["@SUM(A1)", 30, 9],
    ["-2+3", 15, 15],
    ["-2", 9, 40],
    ["{=1}", 7, 7],
]


@pytest.fixture
def wide(tmp_path):
    return saved(tmp_path, as_text(WIDE), "wide.csv")


@pytest.fixture(scope="module")
def fit():
    return polars_ca.fit_table(as_frame(WIDE))


def test_out_writes_the_tidy_frames(run, wide, tmp_path, fit):
    assert run("fit", wide, "--out", "new").out.startswith(f"{fit}\nThe pattern is unlikely")
    assert {file.stem for file in (tmp_path / "new").iterdir()} == set(COMMANDS["fit"].frames)
    assert (tmp_path / "new" / "cos2.csv").read_text("utf-8") == fit.cos2().write_csv()


def test_out_writes_the_chosen_frames_in_the_chosen_format(run, wide, tmp_path, fit):
    for kind in ("parquet", "xlsx"):
        run("fit", wide, "--out", kind, "--format", kind, "--frames", "rows", "tidy")
    assert_frame_equal(pl.read_parquet(tmp_path / "parquet" / "tidy.parquet"), fit.tidy())
    assert_frame_equal(polars_ca.read(tmp_path / "xlsx" / "results.xlsx", sheet="rows"), fit.rows())


def test_an_effective_n_reaches_the_summary(run, wide, fit):
    result = run("fit", wide, "--effective-n", 50, "--print", "summary")
    assert result.out == fit.summary(effective_n=50).write_csv()


def test_labels_in_csv_cannot_become_formulas(run, tmp_path):
    file = saved(tmp_path, as_text(FORMULAS), "in.csv")
    result = run("fit", file, "--print", "table", "--out", "out")
    assert result.frame.columns == ["'=brand", "'+a", "b"]
    assert result.frame[:, 0].to_list() == ["'=1+1", "'@SUM(A1)", "'-2+3", "-2", "{=1}"]
    assert "--exact-labels" in result.err
    assert (tmp_path / "out" / "table.csv").read_text() == result.out
    assert run("fit", file, "--print", "table", "--exact-labels").frame[0, "=brand"] == "=1+1"


def test_labels_in_a_workbook_are_text_and_unchanged(run, tmp_path):
    run("fit", saved(tmp_path, as_text(FORMULAS)), "--out", "out", "--format", "xlsx")
    book = tmp_path / "out" / "results.xlsx"
    with zipfile.ZipFile(book) as parts:
        assert not any(b"</f>" in parts.read(part) for part in parts.namelist())
    assert_frame_equal(polars_ca.read(book, sheet="table"), as_frame(FORMULAS))


def test_a_frame_past_its_limit_costs_only_itself(run, wide, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FRAME_ROWS", 3)
    assert "'cells' was not written" in run("fit", wide, "--out", "some").err
    assert (tmp_path / "some" / "rows.csv").exists()
    assert run("fit", wide, "--out", "none", "--frames", "rows", "cells").status == 1
    assert not (tmp_path / "none").exists()


def test_a_failed_write_leaves_the_old_files_and_no_others(run, wide, tmp_path):
    (tmp_path / "out" / "rows.csv").mkdir(parents=True)
    old = saved(tmp_path / "out", "old", "summary.csv")
    assert run("fit", wide, "--out", "out").status == 1
    assert old.read_text() == "old"
    assert len(list(old.parent.iterdir())) == 2


@pytest.mark.parametrize(
    "flags",
    [
        "--out .",
        "--save table.csv",
        "--report x --save x",
        "--report no/x.html",
        "--out table.csv",
        "--format csv",
    ],
)
def test_outputs_that_cannot_be_written_are_refused_first(run, tmp_path, flags):
    file = saved(tmp_path, as_text(WIDE))
    assert run("fit", "*.csv", *flags.split()).status == 1
    assert list(tmp_path.iterdir()) == [file]
    assert file.read_text("utf-8") == as_text(WIDE)


@pytest.mark.parametrize("command", ["fit", "mca", "cca", "dca"])
def test_help_has_examples(run, command):
    result = run(command, "--help")
    assert result.status == 0
    assert f"examples:\n  polars-ca {command} " in result.out


def test_the_module_runs_in_a_pipe_under_an_ascii_locale(fit):
    process = subprocess.run(
        [sys.executable, "-m", "polars_ca", "fit", "-", "--print", "table"],
        input=as_text(WIDE).encode(),
        capture_output=True,
        cwd=ROOT,
        env={**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
    )
    assert (process.returncode, process.stderr) == (0, b"")
    assert process.stdout.decode() == fit.table().write_csv()


@pytest.mark.parametrize("page", ["command-line.md", "files.md"])
def test_the_commands_in_the_manual_run(run, tmp_path, page):
    shutil.copytree(PUBLISHED, tmp_path / "examples" / "data")
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)
    lines = [line for block in blocks for line in block.splitlines()]
    assert lines
    for line in lines:
        program, *words = shlex.split(line)
        result = run(*words)
        assert (program, result.status) == ("polars-ca", 0), result.err


def test_a_report_can_go_into_the_new_folder_of_frames(run, wide, tmp_path):
    flags = ("--out", "new", "--frames", "rows", "--report", "new/map.html", "--title", "Wave 3")
    assert run("fit", wide, *flags).status == 0
    assert {file.name for file in (tmp_path / "new").iterdir()} == {"rows.csv", "map.html"}
    assert "<title>Wave 3</title>" in (tmp_path / "new" / "map.html").read_text("utf-8")


def test_the_effective_size_reaches_the_report(run, wide, tmp_path):
    assert run("fit", wide, "--effective-n", 3, "--report", "page.html").err == ""
    assert "nothing to read" in (tmp_path / "page.html").read_text("utf-8")


def test_a_flag_that_changes_nothing_says_so(run, wide):
    assert "--seed changes nothing" in run("fit", wide, "--seed", 3, "--print", "rows").err
    assert run("fit", wide, "--seed", 3, "--print", "permutation_test").err == ""


def test_a_folder_is_not_named_like_a_file(run, wide):
    assert "--format xlsx" in run("fit", wide, "--out", "results.xlsx").err


def test_the_summary_of_groups_compares_them(run):
    keys = "--row", "sample", "--col", "letter", "--count", "n", "--by", "author"
    assert re.search(r"Mark Twain +3 +16 +0.0106", run("fit", PUBLISHED / "letters.csv", *keys).out)
    assert run("fit", PUBLISHED / "letters.csv", *keys, "--effective-n", 99).err == ""
