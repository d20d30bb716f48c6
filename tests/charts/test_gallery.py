import re
import runpy

from tests.oracles import ROOT


def test_the_gallery_script_makes_every_picture_of_the_manual():
    charts = runpy.run_path(ROOT / "examples" / "gallery.py")["gallery"]()
    shown = re.findall(r"\(images/(\w+)\.svg\)", (ROOT / "docs" / "charts.md").read_text())
    assert sorted(shown) == sorted(charts)
    assert all((ROOT / "docs" / "images" / f"{name}.svg").is_file() for name in shown)
