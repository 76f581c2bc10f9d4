"""The names in a svara mark's `extra`."""

HELD, ORNAMENT = "held", "ornament"
LINE = "line"  # Of a svara that was laid from notation: its line there.
DEPARTS = "departs"  # Of one that is not sung as it is written: what is sung instead.
