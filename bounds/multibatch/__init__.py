"""A bound from whole batches as columns, and a branch and bound on its prices.

A *stop* is a batch's run of orders at one supplier. Some optimal plan makes each stop's orders one
after another, in the order in which stops end, since that is the rule of earliest due dates. So a
stop takes one block of its supplier's time, and a batch one block of its vehicle's.

A supplier can make a block early and keep it, so the prices of its time never rise. A batch then
never gains by waiting on the way, and is fixed by its stops and the time at which it is back.
"""
