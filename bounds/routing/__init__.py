"""Branch-cut-and-price for vehicle routing (Pecin et al. 2017; Pessoa et al. 2020).

It knows only a `RoutingProblem`: nodes that are each visited once, by vehicles from one depot.
"""
