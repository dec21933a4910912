"""Bounds for each product and period, which add up."""
