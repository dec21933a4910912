"""A bound for a full day: a time-space flow of trucks, with dock capacity, in Lagrangian form.

Orders depend on each other only through trucks and docks. With a price on a truck at each plant at
each time, and one on each minute of each dock, every order can plan itself alone. The prices live
on a grid, but orders keep their exact times, so no time is gained by rounding.
"""
