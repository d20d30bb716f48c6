"""Each example runs, and tells the story that it promises."""

from importlib import import_module

import polars as pl
import pytest

STORIES = {
    "authorship": ["X1 lies nearest to MT1, by Mark Twain", "by Thomas Hobbes", "Squared cosines"],
    "brand_survey": ["unlikely to be chance", "nearest to the ideal is Citrus"],
    "brand_waves": ["Brand D moved most", "more modern than average"],
    "flights": ["Of 336,776 flights", "The fit has no column"],
    "daily_flights": ["from its January place", "The update added"],
    "survey": ["of 944 records", "of the votes", "The right camp is", "chose Dole"],
    "gradient": ["DCA of 60 'site'", "follow moisture", "no sign of following pH"],
}


@pytest.mark.slow
@pytest.mark.parametrize("name", STORIES)
def test_an_example_tells_its_story(name, tmp_path, capsys):
    import_module(f"examples.{name}").main(tmp_path)
    printed = capsys.readouterr().out
    assert [phrase for phrase in STORIES[name] if phrase not in printed] == []
    assert min(file.stat().st_size for file in tmp_path.iterdir()) > 1_000
    if name == "flights":
        scored = pl.read_parquet(tmp_path / "flights_scored.parquet")
        assert scored["dim_1"].is_not_null().mean() > 0.99
