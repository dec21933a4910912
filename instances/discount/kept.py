"""What an earlier discount shipping plan keeps: single rows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from planbound.instances import keeping
from planbound.instances.discount.checker import lasting_violations
from planbound.instances.discount.data import Instance
from planbound.instances.discount.plan import Inbound, Outbound, Plan, demanded
from planbound.instances.discount.quotes import quotes
from planbound.instances.discount.scopes import Scope
from planbound.instances.errors import shown
from planbound.instances.keeping import Line, Replanning, Sketch, as_rows, held, named

ROLES = ("manufacturer", "distributor", "customer", "carrier")


def sender(row: Any) -> tuple[str, int, str]:
    return row.product, row.period, row.manufacturer


def receiver(row: Any) -> tuple[str, int, str]:
    return row.product, row.period, row.customer


@dataclass(frozen=True, kw_only=True)
class Kept(keeping.Kept):
    """A kept inbound row fixes a manufacturer's lane, but need not ship anything."""

    inbound: Mapping[Scope, Sequence[Inbound]]
    outbound: Mapping[Scope, Sequence[Outbound]]

    def violations(self, plan: Any) -> Iterator[str]:
        for rows, kept, key in (
            (plan.inbound, self.inbound, sender),
            (plan.outbound, self.outbound, receiver),
        ):
            wanted = {key(row): row for own in kept.values() for row in own}
            for row in rows:
                if wanted.get(key(row), row) != row:
                    product, period, name = key(row)
                    yield f"product {shown(product)}, period {period}: {shown(name)} is not as kept"


def read_kept(instance: Instance, earlier: Sketch, now: Any) -> Replanning:
    keeping.refuse_now(instance.problem, now)
    known, demand = (
        dict(zip(ROLES, map(set, instance.ids), strict=True)),
        instance.derived(demanded),
    )
    scopes = {key[:2] for key in demand}

    def why_stale(row: Any) -> str | None:
        when = f"for product {shown(row.product)} in period {row.period}"
        if hasattr(row, "customer") and receiver(row) not in demand:
            return f"customer {shown(row.customer)} has no demand {when}"
        for role in (role for role in ROLES if role in row.__dict__):
            if getattr(row, role) not in known[role]:
                return f"there is no {role} {shown(getattr(row, role))}"
        return None if (row.product, row.period) in scopes else f"there is no demand {when}"

    def plan_of(lines: list[Line]) -> Plan:
        second = [hasattr(line.row, "customer") for line in lines]
        return Plan(
            inbound=as_rows(Inbound, (n for n, out in zip(lines, second, strict=True) if not out)),
            outbound=as_rows(Outbound, (n for n, out in zip(lines, second, strict=True) if out)),
        )

    first = earlier.sifted(earlier.tables["inbound"], list(Inbound.model_fields), why_stale, sender)
    lines = first + earlier.sifted(
        earlier.tables["outbound"], list(Outbound.model_fields), why_stale, receiver
    )
    _require_lanes(instance, earlier, held(first))
    earlier.require(
        ([line] for line in held(lines)), lambda some: lasting_violations(instance, plan_of(some))
    )
    fixed = plan_of(held(lines))
    kept = Kept(
        rows=named(held(lines)),
        conflicts=earlier.conflicts,
        inbound=_by_scope(fixed.inbound),
        outbound=_by_scope(fixed.outbound),
    )
    return Replanning(plan_of(lines), kept if kept.rows or kept.conflicts else None)


def _require_lanes(instance: Instance, earlier: Sketch, lines: list[Line]) -> None:
    lanes = [(*sender(line.row), line.row.distributor, line.row.carrier) for line in lines]
    quoted = quotes(instance, lanes)
    for line, lane in zip(lines, lanes, strict=True):
        if lane not in quoted:
            earlier.conflict(
                [line], "there is no lane from {} to {} with {}".format(*map(shown, lane[2:]))
            )


def _by_scope(rows: Sequence[Any]) -> dict[Scope, list[Any]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.product, row.period].append(row)
    return dict(groups)
