"""The algebra of multiple correspondence analysis: arrays to arrays."""

from typing import Literal

MCAMethod = Literal["indicator", "burt", "adjusted", "joint"]
MCANulls = Literal["drop", "label", "raise", "impute"]
