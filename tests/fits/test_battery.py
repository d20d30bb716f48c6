"""What every kind of fit promises. Nothing is skipped: what a kind lists, it must have."""

import inspect
import pickle
import re
from functools import cache
from html import unescape
from typing import get_args

import polars as pl
import polars.selectors as cs
import pytest
import vl_convert
from polars.testing import assert_frame_equal

import polars_ca
from polars_ca.cli import main
from polars_ca.cli.commands import COMMANDS
from polars_ca.fits.base import Fit
from polars_ca.options import Scaling
from tests.fits.kinds import KINDS
from tests.oracles import ROOT
from tests.tables import assert_close

pytestmark = pytest.mark.filterwarnings("ignore::polars_ca.CAWarning")
every_kind = pytest.mark.parametrize("name", KINDS)
RECORD_KEY = "who"


@cache
def fitted(name):
    return KINDS[name].fit(KINDS[name].data)


def frames_of(fit, name):
    return {method: getattr(fit, method)() for method in KINDS[name].frames.split()}


@cache
def frames(name):
    return frames_of(fitted(name), name)


def test_every_public_kind_of_fit_is_listed():
    public = (getattr(polars_ca, name) for name in polars_ca.__all__)
    classes = {kind for kind in public if isinstance(kind, type) and issubclass(kind, Fit)}
    assert classes <= {type(fitted(name)) for name in KINDS}


@every_kind
def test_every_frame_and_chart_is_listed(name):
    kind, fit = KINDS[name], fitted(name)
    offered = {
        method
        for method, function in inspect.getmembers(type(fit), inspect.isfunction)
        for signature in [inspect.signature(function)]
        if not method.startswith("_")
        and signature.return_annotation in ("pl.DataFrame", pl.DataFrame)
        and all(p.default is not p.empty for p in list(signature.parameters.values())[1:])
    }
    assert offered == {*kind.frames.split(), *kind.refused.split()}
    assert {chart for chart in dir(type(fit.plot)) if chart[0] != "_"} == set(kind.charts.split())
    assert hasattr(fit, "transform") == (kind.transform_gives is not None)


def without_record_order(frame):
    """Records are listed as they came, which alone may follow the input."""
    return frame.sort(RECORD_KEY) if RECORD_KEY in frame.columns else frame


@every_kind
def test_the_order_of_the_input_changes_nothing(name):
    kind = KINDS[name]
    shuffled = frames_of(kind.fit(kind.data.sample(fraction=1, shuffle=True, seed=1)), name)
    # Of records that coincide, the first is taken first.
    tied = {"neighbors", "merges", "cluster"} if RECORD_KEY in frames(name)["rows"] else set()
    for method in shuffled.keys() - tied:
        assert_close(
            without_record_order(shuffled[method]), without_record_order(frames(name)[method]), 1e-8
        )


@every_kind
def test_lazy_input_gives_the_same_frames(name):
    for method, frame in frames_of(KINDS[name].fit(KINDS[name].data.lazy()), name).items():
        assert_close(frame, frames(name)[method])


@every_kind
@pytest.mark.parametrize("way", ["save", "pickle"])
def test_a_copy_gives_identical_frames(name, way, tmp_path):
    kind, fit = KINDS[name], fitted(name).flip(1)
    if way == "save":
        fit.save(tmp_path / "fit.ca")
        copy = polars_ca.load(tmp_path / "fit.ca")
    else:
        copy = pickle.loads(pickle.dumps(fit))
    assert (type(copy), repr(copy)) == (type(fit), repr(fit))
    expected = frames_of(fit, name)
    for method, frame in frames_of(copy, name).items():
        assert_frame_equal(frame, expected[method], check_exact=True)
    if kind.transform_gives:
        assert_frame_equal(copy.transform(kind.data), fit.transform(kind.data), check_exact=True)


@pytest.mark.parametrize("name", [name for name, kind in KINDS.items() if kind.transform_gives])
def test_the_fitted_data_gives_the_fitted_points(name):
    kind, fit = KINDS[name], fitted(name).flip(1)
    for options in [{"scaling": s} for s in get_args(Scaling)] if kind.has_scalings else [{}]:
        placed = fit.transform(kind.data, **options)
        expected = getattr(fit, kind.transform_gives)(**options)
        # `records()` also has each record's known group.
        assert_close(placed, expected.drop("region") if name == "discriminant" else expected)
        assert len(cs.expand_selector(placed, cs.starts_with("dim_"))) == fit.n_dims
    lazy = fit.transform(kind.data.lazy())
    assert isinstance(lazy, pl.LazyFrame)
    assert_close(lazy.collect(), fit.transform(kind.data))


@cache
def glossary():
    first_cells = re.findall(r"^\| (`.*?) \|", (ROOT / "docs/glossary.md").read_text(), re.M)
    return {column for cell in first_cells for column in re.findall(r"`(\w+)`", cell)}


@every_kind
def test_frames_are_finite_and_have_the_glossarys_columns(name):
    for method, frame in frames(name).items():
        assert all(column.is_finite().all() for column in frame.select(cs.float())), method
        own = set(frame.select(~cs.matches(r"^dim_\d+$")).columns) - set(KINDS[name].data.columns)
        own -= set(re.findall(r"\?P<(\w+)>", KINDS[name].command))  # a grid's keys
        # The columns of `table()` are the user's labels.
        assert method == "table" or own <= glossary(), method
        assert frame.height or method == "diagnostics"


@every_kind
def test_the_repr_is_short_and_the_same_in_html(name):
    text, html = repr(fitted(name)), fitted(name)._repr_html_()
    assert 2 < len(text.splitlines()) <= 10
    assert re.sub("<.*?>", " ", html).replace("&#x27;", "'").split() == text.split()


@every_kind
def test_every_chart_draws(name):
    kind = KINDS[name]
    for chart in kind.charts.split():
        drawn = getattr(fitted(name).plot, chart)(*kind.chart_arguments.get(chart, ()))
        svg = vl_convert.vegalite_to_svg(drawn.to_dict(validate=False), allowed_base_urls=[])
        assert "role-mark" in svg, chart
        assert "NaN" not in svg, chart


@every_kind
@pytest.mark.slow
def test_the_subcommand_gives_the_fit_its_frames_and_its_report(name, tmp_path, capsys):
    kind = KINDS[name]
    kind.data.write_parquet(tmp_path / "data.parquet")
    command, *flags = kind.command.split()
    offered = [frame for frame in COMMANDS[command].every_frame if frame in frames(name)]
    outputs = ["--save", tmp_path / "fit.ca", "--report", tmp_path / "report.html"]
    outputs += ["--out", tmp_path / "out", "--format", "parquet", "--frames", *offered]
    words = [command, tmp_path / "data.parquet", *flags, *outputs, "--print", "rows"]
    assert main(list(map(str, words))) == 0

    assert capsys.readouterr().out == polars_ca.load(tmp_path / "fit.ca").rows().write_csv()
    assert {file.stem for file in (tmp_path / "out").iterdir()} == set(offered)
    for method in offered:
        assert_close(pl.read_parquet(tmp_path / "out" / f"{method}.parquet"), frames(name)[method])
    page = (tmp_path / "report.html").read_text()
    assert "<svg" in page
    words = unescape(re.sub("</?code>", "", page)).replace("`", "")
    for sentence in frames(name)["describe"]["text"]:
        assert sentence.replace("`", "") in words


@pytest.mark.parametrize("command", COMMANDS)
def test_a_subcommand_offers_only_frames_that_are_checked(command):
    kinds = [kind for kind in KINDS.values() if kind.command.split()[0] == command]
    checked = {frame for kind in kinds for frame in kind.frames.split()}
    assert set(COMMANDS[command].every_frame) <= checked
