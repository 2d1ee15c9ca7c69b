"""How far rounding may take a number, where several solvers allow for the same thing.

What an answer promises is in `model`: `TARGET_TOLERANCE` and `PROVED_GAP`.
"""

DECIMAL_ERROR = 2.0**-50
"""Two results that are equal in decimals may differ by this share: a few last places."""
DIFFERENCE_ERROR = 2.0**-48
"""A difference of sums may be off by this share of the sums, however small it is itself."""
SUM_ERROR = 1e-13
"""Two ways of summing one gain, level or cost differ by less than this share."""

DWARFED = 10.0
"""A defence is proved to a share of what it saves. If one item saves so many times what is left,
that says too little of what is left."""
