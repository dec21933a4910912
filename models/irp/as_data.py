"""What a user's constraints imply for all periods, as data: closed roads, and limits on stock."""

from collections import Counter
from dataclasses import replace
from math import inf

from planbound.instances.irp import Instance
from planbound.models.as_data import Ceilings, ruled_out, with_closed_roads


def restricted(instance: Instance, ceilings: Ceilings) -> Instance:
    periods, stock = instance.settings.periods, ceilings.get("stock", {})
    counts = Counter((tail, head) for tail, head, _ in sorted(ruled_out(ceilings, "trucks")))
    instance = with_closed_roads(instance, (road for road in counts if counts[road] == periods))
    suppliers = []
    for row in instance.suppliers:
        most = max(stock.get((row.id, period + 1), inf) for period in range(periods))
        is_tighter = row.safety_stock <= most < (inf if row.max_stock is None else row.max_stock)
        suppliers.append(row.to_dict() | {"max_stock": most} if is_tighter else row)
    return replace(instance, suppliers=suppliers) if stock else instance
