"""The few loops that a fit spends its time in: in C where that was built, and else in NumPy.

Call them as `kernel.loops.add_cells(...)`. `twins.py` says what each does.
"""

import os
from typing import TYPE_CHECKING

from polars_ca.kernel import twins

SWITCH = "POLARS_CA_NO_KERNEL"
_IS_OFF = os.environ.get(SWITCH, "") not in ("", "0")

if TYPE_CHECKING or _IS_OFF:
    loops = twins
else:
    try:
        from polars_ca.kernel import compiled as loops
    except ImportError:
        loops = twins


def is_compiled() -> bool:
    return loops is not twins


def path_in_use() -> str:
    """For `polars-ca --version`."""
    if is_compiled():
        return "C kernel"
    return f"NumPy path: {f'{SWITCH} is set' if _IS_OFF else 'the C kernel is not built'}"
