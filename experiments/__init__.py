"""Benchmarks, the papers' tables, and tuning."""
