"""Linear relaxations that grow by columns and cuts, and bound instances of any size.

Every row and column here is valid for a *normal* plan, and some cheapest plan is normal once each
leg is priced as the shortest way through other suppliers, which can only lower its cost:

- it collects exactly what is needed, since collecting less costs no more;
- it collects something at every stop, since leaving out a stop then lengthens no trip;
- its quantities are an extreme point of the flow problem that remains when its routes are fixed.
  So they are whole numbers where the data are, and in each period the stops and the part-filled
  trips form a forest over the trips, the suppliers and the source of the flow;
- each part is used in the order in which it was collected, which changes no cost. A limit on
  stock then gives each unit a period before which it cannot be collected.

Lengths are those of the shortest ways too, so none of this makes a trip too long.
"""
