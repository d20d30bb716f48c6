import json

import altair as alt
import pytest
import vl_convert

import polars_ca
from tests.browser import browser  # noqa: F401
from tests.charts.rendering import MEASURE, Rendering
from tests.oracles import published


def vega_script(cache):
    """The Vega-Lite that Altair writes for. Bundling it takes seconds, so pytest keeps it."""
    version = alt.SCHEMA_VERSION.removeprefix("v").rpartition(".")[0]
    key = f"vega/{vl_convert.__version__}-{version}"
    script = cache.get(key, None) if cache else None
    if script is None:
        script = vl_convert.javascript_bundle(vl_version=version)
        if cache:
            cache.set(key, script)
    return script


@pytest.fixture(scope="session")
def vega_page(browser, pytestconfig):  # noqa: F811
    """One page with Vega loaded, for all charts."""
    page = browser.new_context(offline=True).new_page()
    page.set_content('<div id="chart" style="width: 360px"></div>')
    page.add_script_tag(content=vega_script(getattr(pytestconfig, "cache", None)))
    yield page
    page.context.close()


@pytest.fixture
def draw(vega_page):
    """Render a chart and measure it. A complaint from Vega fails the test."""
    complaints = []

    def record(message):
        complaints.append(message.text)

    def rendered(chart, **changes):
        """`changes` are made to the spec, as a host makes them."""
        # As text: Playwright is slow to pass large nested objects.
        script = f"async (spec) => JSON.stringify(await ({MEASURE})(JSON.parse(spec)))"
        spec = json.dumps(chart.to_dict() | changes)
        measured = json.loads(vega_page.evaluate(script, spec))
        assert complaints == []
        return Rendering(**measured)

    vega_page.on("console", record)
    yield rendered
    vega_page.remove_listener("console", record)


@pytest.fixture(scope="session")
def readership():
    return polars_ca.fit(published("readership")[0], "education", "readership", "n")


@pytest.fixture(scope="session")
def letters():
    return polars_ca.fit(published("letters")[0], "sample", "letter", "n")
