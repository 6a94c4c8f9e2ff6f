"""Array types. Axes are named in each docstring, from: solution, time, channel, baseline, antenna, source."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.floating[Any]]
Complex = NDArray[np.complexfloating[Any, Any]]
Index = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
