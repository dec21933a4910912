"""The tolerances of all bounds. Masters are scaled so that a column costs about `COLUMN_COST`."""

COLUMN_COST = 100.0
NEGATIVE = 1e-6  # a reduced cost above minus this brings no column in
POSITIVE = 1e-7  # a value, slack or dual below this is 0
FRACTIONAL = 1e-4  # a value this far from a whole number can be branched on
VIOLATED = 0.02  # a cut that is broken by less is not worth a row
