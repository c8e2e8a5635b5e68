"""For the innermost loops of compiled code."""

import numpy as np

unsigned = np.uint64
"""Marks an index as never negative, which spares compiled code the test for one that counts from the end."""
