"""Power laws."""

from collections.abc import Sequence

import numpy as np


def slope(log_x: Sequence[float], log_y: Sequence[float]) -> float | None:
    """The least-squares power, if there are two points to fit."""
    return float(np.polyfit(np.subtract(log_x, log_x[0]), log_y, 1)[0]) if len(set(log_x)) > 1 else None
