"""A bound from stops as columns, and a branch and bound on its prices.

A *stop* is a batch's run of orders at one supplier. Some optimal plan makes each stop's orders one
after another, in the order in which stops end, since that is the rule of earliest due dates. So a
stop takes one block of its supplier's time, and the legs around it take its vehicle's.

The relaxation keeps that every order is in a stop, and that no supplier or vehicle has worked more
by any time than that time. It forgets which stops share a batch, but for their number and total
load. Only their share of a leg and their shortest way home is charged.
"""
