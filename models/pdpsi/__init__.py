"""Formulations and bounds for production sequence and delivery."""
