"""Lower bounds: one engine, and what each problem gives it. See docs/bounds.md."""
