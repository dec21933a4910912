"""Formulations and bounds for two-echelon shipping with all-unit discounts."""
