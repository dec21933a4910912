"""Formulations and bounds for supplier scheduling with multi-trip pickup."""
