"""The solve: its clock, warm starts, bounds and result."""
