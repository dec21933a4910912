"""Minimum charges and fractional quantities, for any drawn instance."""

from dataclasses import replace

import numpy as np

from planbound.instances.columnar import Column, Columnar
from planbound.instances.discount.data import Instance
from planbound.instances.discount.drawn import UNIT_COSTS

HIGHEST_CHARGE = 4  # times what a mean demand pays at the base rate


def with_rules(instance: Instance, seed: int) -> Instance:
    """Each demand loses up to a tenth, so a plan that fitted still does."""
    rng, demand, lanes = np.random.default_rng([seed, 2]), instance.demand, instance.lanes
    quantity = demand.numbers("quantity", np.arange(len(demand)))
    highest = int(HIGHEST_CHARGE * quantity[quantity > 0].mean() * np.mean(UNIT_COSTS[0]))
    less = Column.of_numbers((quantity * rng.uniform(0.9, 1, len(demand))).round(2))
    charges = Column.of_numbers(rng.integers(highest, size=len(lanes), endpoint=True))
    return replace(
        instance,
        demand=Columnar(demand.kind, demand.columns | {"quantity": less}),
        lanes=Columnar(lanes.kind, lanes.columns | {"minimum_charge": charges}),
        drawn_lanes=[
            r.model_copy(update={"minimum_charge": highest}) for r in instance.drawn_lanes
        ],
    )
