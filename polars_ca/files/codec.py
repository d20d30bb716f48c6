"""A fit's frozen state as a JSON tree with frames at its leaves, and back. Nothing is executed."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal

import numpy as np
import polars as pl

from polars_ca.errors import CAError
from polars_ca.stored import Unstored, stored_form


def encode(value: Any, store: Callable[[pl.DataFrame], str]) -> Any:
    """`store` takes a frame and returns the name of its part."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"type": "float", "value": repr(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, tuple):
        return [encode(item, store) for item in value]
    if isinstance(value, pl.DataFrame):
        return {"type": "frame", "part": store(value)}
    if isinstance(value, np.ndarray):
        # The layout decides the order in which sums are taken, and so their last bit.
        by_column = value.ndim > 1 and abs(value.strides[0]) < abs(value.strides[-1])
        order: Literal["C", "F"] = "F" if by_column else "C"
        part = store(pl.DataFrame({"value": value.ravel(order)}))
        return {"type": "array", "shape": list(value.shape), "order": order, "part": part}
    if getattr(value, "format", None) == "csr":
        arrays = encode((value.data, value.indices, value.indptr), store)
        return {"type": "csr", "shape": list(map(int, value.shape)), "arrays": arrays}
    if isinstance(value, Unstored):
        return None
    if isinstance(value, pl.Expr):
        raise CAError(
            f"This fit cannot be saved, because {value.meta.output_name()!r} is an expression, "
            "and Polars cannot promise to read one back in a later version.",
            "make it a column with `with_columns`, and fit by its name.",
        )
    if form := stored_form(type(value)):
        fields = {key: encode(getattr(value, name), store) for key, name in form.attributes.items()}
        return {"type": form.name, "fields": fields}
    raise CAError(f"This fit cannot be saved: it holds a {type(value).__name__}.")


def decode(node: Any, fetch: Callable[[str], pl.DataFrame], classes: Mapping[str, type]) -> Any:
    """Only `classes` are built. A malformed tree raises KeyError, TypeError or ValueError."""
    if isinstance(node, list):
        return tuple(decode(item, fetch, classes) for item in node)
    if not isinstance(node, dict):
        return node
    match node["type"]:
        case "float":
            return float(node["value"])
        case "frame":
            return fetch(node["part"])
        case "array":
            values = fetch(node["part"])["value"].to_numpy(writable=True)
            return values.reshape(node["shape"], order=node["order"])
        case "csr":
            from scipy.sparse import csr_array

            table = csr_array(decode(node["arrays"], fetch, classes), tuple(node["shape"]))
            table.check_format(full_check=True)
            return table
        case name:
            record, fields = classes[name], node["fields"].items()
            form = stored_form(record)
            assert form is not None
            return record(**{form.attributes[key]: decode(v, fetch, classes) for key, v in fields})
