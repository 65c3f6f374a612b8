"""Array types and the constants that every layer shares."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

DAYS_PER_YEAR = 365
PIPELINE = "pipeline"
BIOMASS, WIND = "biomass", "wind"
HYDROGEN_GJ_PER_KG = 0.1418  # higher heating value
