"""Formulations and bounds for ready-mixed concrete."""
