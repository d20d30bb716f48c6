"""Text at a fixed place that changes with the controls, which a title cannot."""

from typing import Any

import altair as alt

from polars_ca.charts.layout.text import FONT
from polars_ca.charts.palette import TEXT


def caption(expression: str, x: float, y: float, **look: Any) -> alt.Chart:
    look = {"font": FONT, "color": TEXT, "align": "left", "style": "ca-caption"} | look
    text: alt.Chart = alt.Chart({"values": [{}]}).mark_text(
        text=alt.ExprRef(expression), x=x, y=y, clip=False, **look
    )
    return text
