"""What every export says of its making, so that a figure can be drawn again after an upgrade."""

from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.results import Bandwidth

VERSION = "0.2.0"


def provenance(bandwidth: Bandwidth | None = None) -> dict[str, Any]:
    """The ``version`` of Smoothers, with a bandwidth's ``h`` and ``method``, as values that JSON can hold."""
    if bandwidth is None:
        return {"version": VERSION}
    return {"version": VERSION, "h": np.asarray(bandwidth.h).tolist(), "method": bandwidth.method}


def stamped(frame: pd.DataFrame, bandwidth: Bandwidth | None = None) -> pd.DataFrame:
    """The frame, with `provenance` in its ``attrs``."""
    frame.attrs.update(provenance(bandwidth))
    return frame
