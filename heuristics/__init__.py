"""Compiled searches: the papers' algorithms and our own."""
