"""Bounds from route columns, under branching on how the production sequence ends.

Once the last items are fixed, the line's cost and their finish times have lower bounds. What
remains is a routing problem in which each order has a time before which it cannot leave. Lowering
such a time can only lower the cost of a route, so every bound on that problem is valid.

There are two strategies: `exact` can prove an optimum, and `aggregated` bounds many orders quickly.
"""
