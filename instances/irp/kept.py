"""What an earlier inventory routing plan keeps: whole trips, and the periods that are over."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from planbound.instances import keeping
from planbound.instances.errors import InputError, shown
from planbound.instances.irp.checker import lasting_violations
from planbound.instances.irp.data import Instance
from planbound.instances.irp.plan import Plan, Stop
from planbound.instances.keeping import Line, Replanning, Sketch, as_rows, held, lines_by, named

Signature = tuple[int, tuple[tuple[str, float], ...]]


def signature(stops: Sequence[Stop]) -> Signature:
    """A trip without its label."""
    return stops[0].period, tuple((stop.supplier, stop.quantity) for stop in stops)


@dataclass(frozen=True, kw_only=True)
class Kept(keeping.Kept):
    plan: Plan
    now: int  # the first period that may have other trips

    @cached_property
    def signatures(self) -> Counter[Signature]:
        return Counter(map(signature, self.plan.trips().values()))

    def other_trips(self, plan: Plan) -> list[list[Stop]]:
        unmet, others = self.signatures.copy(), []
        for stops in plan.trips().values():
            unmet[signature(stops)] -= 1
            others += [stops] * (unmet[signature(stops)] < 0)
        return others

    def violations(self, plan: Any) -> Iterator[str]:
        for period, calls in self.signatures - Counter(map(signature, plan.trips().values())):
            yield f"period {period}: the kept trip by way of {shown(calls[0][0])} is missing"
        for first, *_ in self.other_trips(plan):
            if first.period < self.now:
                yield f"period {first.period}, trip {shown(first.trip)}: that period is over"


def read_kept(instance: Instance, earlier: Sketch, now: Any) -> Replanning:
    first, suppliers = _period(instance, now), {supplier.id for supplier in instance.suppliers}

    def why_stale(row: Any) -> str | None:
        if row.supplier not in suppliers:
            return f"there is no supplier {shown(row.supplier)}"
        is_known = 1 <= row.period <= instance.settings.periods
        return None if is_known else f"there is no period {row.period}"

    def broken(lines: list[Line]) -> Iterator[str]:
        return lasting_violations(instance, Plan(stops=as_rows(Stop, lines)))

    lines = [
        line._replace(is_marked=line.is_marked or 0 < (line.row.period or first) < first)
        for line in earlier.tables["stops"]
    ]
    lines = earlier.sifted(
        keeping.held_together(lines, _trip),
        list(Stop.model_fields),
        why_stale,
        lambda row: (_trip(row), row.supplier),
    )
    earlier.require(lines_by(held(lines), _trip).values(), broken)
    kept = Kept(
        rows=named(held(lines)) or f"the time before period {first}",
        conflicts=earlier.conflicts,
        plan=Plan(stops=as_rows(Stop, held(lines))),
        now=first,
    )
    is_bound = kept.plan.stops or kept.conflicts or first > 1
    return Replanning(Plan(stops=as_rows(Stop, lines)), kept if is_bound else None)


def _trip(row: Any) -> tuple[int, str]:
    return row.period, str(row.trip)


def _period(instance: Instance, now: Any) -> int:
    last, text = instance.settings.periods + 1, str(1 if now is None else now).strip()
    known = {str(period): period for period in range(1, last + 1)}
    known |= {label.casefold(): k for k, label in enumerate(instance.period_labels, 1) if label}
    if period := known.get(text.casefold().removesuffix(".0")):
        return period
    labels = (
        f", or a label such as {shown(max(instance.period_labels))}" if len(known) > last else ""
    )
    raise InputError(f"now: got {shown(now)}; allowed: a period from 1 to {last}{labels}")
