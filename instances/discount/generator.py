"""Instances drawn as in Fig. 2, Table 4 and section 5 of Kazemi, Kangi and Amiri."""

import dataclasses
import re
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from planbound.instances.columnar import Column, Columnar
from planbound.instances.discount.data import Instance
from planbound.instances.discount.drawn import Terms, draw, hashed
from planbound.instances.discount.rows import DrawnLanes, Lane, Rate
from planbound.instances.errors import InputError, preset_named

MOST_LISTED_LANES = 1_000_000
MOST_DEMANDS = 2_000_000
TIGHT_SHARE = (0.6, 0.85)  # of the capacity, for the demand


class Size(NamedTuple):
    manufacturers: int
    distributors: int
    customers: int
    carriers: int
    products: int
    periods: int
    tiers: int

    @property
    def lanes(self) -> int:
        pairs = self.distributors * (self.manufacturers + self.customers)
        return pairs * self.carriers * self.products * self.periods


_LETTERS = "mdclpth"
_LARGEST = Size(500, 500, 20_000, 200, 10_000, 10_000, 4)
_TABLE_4 = [
    Size(*numbers)
    for numbers in zip(
        (4, 6, 7, 9, 10, 12, 12, 14, 15, 17, 20, 22, 24, 25, 28, 30, 30, 32, 35, 40),
        (3, 3, 4, 6, 7, 7, 8, 10, 12, 13, 15, 18, 20, 21, 25, 27, 28, 29, 30, 35),
        (15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 70, 80, 90, 100, 110, 125, 140, 155, 180, 200),
        (2, 2, 3, 4, 5, 6, 7, 9, 10, 12, 12, 14, 15, 18, 20, 23, 25, 27, 28, 30),
        (2, 3, 3, 3, 4, 4, 5, 5, 6, 7, 7, 8, 8, 8, 9, 9, 10, 10, 10, 10),
        (2, 2, 3, 4, 4, 5, 6, 6, 8, 9, 10, 12, 12, 12, 15, 15, 16, 17, 18, 18),
        (2,) * 6 + (3,) * 6 + (4,) * 8,
        strict=True,
    )
]

PRESETS = {
    f"{family}{number}": f"{words}: "
    + ", ".join(f"{count} {name}" for name, count in size._asdict().items())
    for family, words in (("size", "Table 4"), ("tight", "discounts and capacities bite"))
    for number, size in enumerate(_TABLE_4, 1)
}


def generate(preset: str, seed: int) -> Instance:
    """Any size has a name such as m4d3c15l2p2t2h2, which may end in -tight."""
    pattern = "".join(f"{letter}([0-9]{{1,9}})" for letter in _LETTERS) + "(-tight)?"
    if sized := re.fullmatch(pattern, name := preset.lower()):
        size, tight = Size._make(map(int, sized.groups()[:-1])), bool(sized[8])
        _require_sensible(size)
    else:
        name = preset_named(name, PRESETS)
        size, tight = _TABLE_4[int(name.lstrip("sizetgh")) - 1], name.startswith("tight")
    instance = _drawn(f"{name}-seed{seed}", size, tight, seed)
    return _with_lanes_listed(instance) if size.lanes <= MOST_LISTED_LANES else instance


def _require_sensible(size: Size) -> None:
    faults = [
        f"preset: got {count} {name}; allowed: 1 to {most}"
        for name, count, most in zip(Size._fields, size, _LARGEST, strict=True)
        if not 1 <= count <= most
    ]
    places = size.manufacturers + size.distributors + size.customers
    if (rows := places * size.products * size.periods) > MOST_DEMANDS:
        faults.append(f"preset: got {rows:,} demands and capacities; allowed: {MOST_DEMANDS:,}")
    if faults:
        raise InputError(faults)


def _drawn(name: str, size: Size, tight: bool, seed: int) -> Instance:
    rng = np.random.default_rng([seed, tight, *size])
    makers, distributors, customers, carriers, products = (
        [f"{letter}{k + 1}" for k in range(count)]
        for letter, count in zip("MDCLP", size, strict=False)
    )
    usual_order = 90 * min(size.manufacturers, size.distributors) // size.customers
    limits = (10, 140, 2, 2 * usual_order) if tight else (100, 900, 100, 900)
    values = (seed, size.carriers, size.tiers, *limits)
    recipe = DrawnLanes.model_validate(dict(zip(DrawnLanes.model_fields, values, strict=False)))
    tables: dict[str, Any] = {"demand": [], "production_capacity": [], "distribution_capacity": []}
    for scope in product(products, range(1, size.periods + 1)):
        making = rng.integers(100, 240, size.manufacturers, endpoint=True)
        handling = rng.integers(70, 180, size.distributors, endpoint=True)
        if tight:
            room = np.sort(handling)[::-1][: size.manufacturers].sum()
            total = int(rng.uniform(*TIGHT_SHARE) * min(making.sum(), room))
            shares = rng.dirichlet(np.full(size.customers, 4.0))
            quantities = np.minimum(rng.multinomial(total, shares), 70)
        else:
            key = np.ix_(*map(hashed, (scope[:1], scope[1:], makers, distributors, carriers)))
            most = min(making.max(), handling.max(), int(draw(recipe, True, *key).capacity.max()))
            total = int(rng.integers(1, most, endpoint=True))
            quantities = rng.multinomial(total, np.full(size.customers, 1 / size.customers))
        leads = rng.integers(10, 100, size.customers, endpoint=True)
        for table, names, columns in (
            (
                "demand",
                ("customer", "quantity", "production_lead_time"),
                (customers, quantities, leads),
            ),
            ("production_capacity", ("manufacturer", "capacity"), (makers, making)),
            ("distribution_capacity", ("distributor", "capacity"), (distributors, handling)),
        ):
            tables[table] += [
                dict(zip(("product", "period", *names), (*scope, *cells), strict=True))
                for cells in zip(*(np.array(column).tolist() for column in columns), strict=True)
            ]
    settings = {
        "vehicle_capacity": 1000,
        "vehicle_cost": 100,
        "time_weight": 0.4,
        "cost_weight": 0.6,
    }
    tables |= {"settings": settings, "lanes": [], "rates": [], "drawn_lanes": [recipe]}
    return Instance(name=name, **tables)


def _with_lanes_listed(instance: Instance) -> Instance:
    recipe, (makers, distributors, customers, carriers) = instance.drawn_lanes[0], instance.ids
    scopes = [instance.demand.distinct(name) for name in ("product", "period")]
    legs, terms = [], []
    for inbound, origins, ends in ((True, makers, distributors), (False, distributors, customers)):
        ids = (*scopes, origins, ends, carriers)
        terms.append(draw(recipe, inbound, *np.ix_(*map(hashed, ids))))
        shape = tuple(map(len, ids))
        legs.append(np.indices(shape, np.int32).reshape(5, prod(shape)))
    legs[1][2] += len(makers)
    legs[1][3] += len(distributors)
    codes, drawn = np.hstack(legs), Terms._make(map(np.concatenate, zip(*terms, strict=True)))
    order = np.lexsort(codes[1::-1])
    values = (*scopes, [*makers, *distributors], [*distributors, *customers], carriers)

    def table(kind: Any, repeats: int, *numbers: str) -> Columnar[Any]:
        names = ("product", "period", "from", "to", "carrier")
        columns = {
            name: Column(known, np.repeat(row[order], repeats))
            for name, known, row in zip(names, values, codes, strict=True)
        }
        for name in numbers:
            columns[name] = Column.of_numbers(getattr(drawn, name)[order].ravel())
        return Columnar(kind, columns)

    return dataclasses.replace(
        instance,
        lanes=table(Lane, 1, "capacity", "lead_time"),
        rates=table(Rate, recipe.tiers, "min_quantity", "unit_cost"),
        drawn_lanes=(),
    )
