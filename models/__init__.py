"""Pyomo formulations, relaxations and the HiGHS adapter."""
