"""Names for the array types."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
#: sites × periods. 0 is closed, and level k offers services 1..k.
Plan = NDArray[np.int64]
#: Levels in one byte each, where many alternatives are held at once.
Levels = NDArray[np.int8]
