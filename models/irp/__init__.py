"""Formulations and bounds for inventory routing."""
