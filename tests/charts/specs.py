"""What a chart holds, read without a browser."""

import polars as pl


def drawn_data(chart, role):
    """The data of the layers in this role."""
    layers = [layer for layer in chart.layer if layer.mark["style"] == f"ca-{role}"]
    frames = [pl.DataFrame(layer.data["values"], infer_schema_length=None) for layer in layers]
    return pl.concat(frames, how="diagonal_relaxed")
