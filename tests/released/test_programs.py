"""Programs written against a release still run. Each folder here holds a release's own files."""

import ast
import runpy
import shutil
from pathlib import Path

import pytest

from examples import api_reference
from polars_ca.cli.arguments import build_parser
from tests.oracles import PUBLISHED

pytestmark = pytest.mark.filterwarnings("ignore::polars_ca.CAWarning")
RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
STORIES = {
    "authorship": "X1 lies nearest to MT1, by Mark Twain",
    "brand_waves": "Brand D moved most",
    "flights": "Of 336,776 flights",
    "survey": "of 944 records",
    "gradient": "DCA of 60 'site'",
}


@pytest.fixture
def clone(tmp_path, monkeypatch):
    shutil.copytree(PUBLISHED, tmp_path / "examples" / "data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["example", str(tmp_path / "build")])
    return tmp_path


@pytest.mark.slow
@every_release
@pytest.mark.parametrize("name", STORIES)
def test_its_examples_run_unchanged(release, name, clone, capsys):
    runpy.run_path(shutil.copy(release / f"{name}.py", clone / "examples"), run_name="__main__")
    assert STORIES[name] in capsys.readouterr().out


@every_release
def test_its_readme_runs_unchanged(release, clone):
    exec((release / "readme.txt").read_text(), {})
    assert "vega" in (clone / "map.html").read_text()


def parameters(line):
    """Positional parameters in order, keyword-only ones and `*args`, each with its default."""
    given = ast.parse(f"def f({line.partition('(')[2] or ')'}: pass").body[0].args
    defaults = [None] * (len(given.args) - len(given.defaults)) + given.defaults

    def spelled(names, values):
        return [(a.arg, v and ast.unparse(v)) for a, v in zip(names, values, strict=True)]

    starred = [(star.arg, "*") for star in (given.vararg, given.kwarg) if star]
    return spelled(given.args, defaults), spelled(given.kwonlyargs, given.kw_defaults) + starred


@every_release
def test_its_calls_are_still_accepted_and_mean_the_same(release):
    today = {line.partition("(")[0]: line for line in api_reference.public_signatures()}
    # That default gave wrong p-values, and was corrected.
    for line in (release / "public_api.txt").read_text().splitlines():
        positional, named = parameters(line.replace("permute='residuals'", "permute='predictors'"))
        now_positional, now_named = parameters(today[line.partition("(")[0]])
        assert now_positional[: len(positional)] == positional, line
        assert set(named) <= {*now_positional, *now_named}, line
        added = {*now_positional, *now_named} - {*positional, *named}
        assert all(default is not None for _, default in added), line


@every_release
def test_its_flags_and_their_choices_are_still_accepted(release):
    commands = build_parser()._subparsers._group_actions[0].choices
    for line in (release / "flags.txt").read_text().splitlines():
        command, flag, *choices = line.split()
        assert set(choices) <= set(commands[command]._option_string_actions[flag].choices or ())
