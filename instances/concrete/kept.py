"""What an earlier day's plan keeps: the filled cells of marked jobs, and all that has begun."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from planbound.instances import keeping
from planbound.instances.clock import LATEST, clock, minutes
from planbound.instances.concrete.checker import lasting_violations
from planbound.instances.concrete.data import Instance
from planbound.instances.concrete.plan import Job, Plan, volumes
from planbound.instances.concrete.typed_times import COLUMNS, exact_times
from planbound.instances.errors import InputError, shown
from planbound.instances.formats.draft import is_number
from planbound.instances.formats.numbers import number
from planbound.instances.keeping import Line, Replanning, Sketch, as_rows, held, lines_by, named
from planbound.instances.tolerance import TOLERANCE, exceeds

PLAYS = (5e-8, 1e-6, 0.4 * TOLERANCE)  # minutes


class Promise(NamedTuple):
    """What is kept of one job. With neither plant nor truck, it is outsourced."""

    plant: str | None
    truck: str | None
    home: str | None  # it counts only with a truck
    load_start: float | None
    unload_start: float | None
    sheet: str
    number: int

    @property
    def is_outsourced(self) -> bool:
        return not (self.plant or self.truck)

    def is_kept_by(self, row: Job) -> bool:
        if self.is_outsourced != (not row.plant) or self.plant not in (None, row.plant):
            return False
        if self.truck and (self.truck, self.home) != (row.truck, row.home):
            return False
        times = (self.load_start, row.load_start), (self.unload_start, row.unload_start)
        return all(kept is None or abs(kept - (time or 0)) <= TOLERANCE for kept, time in times)


@dataclass(frozen=True, kw_only=True)
class Kept(keeping.Kept):
    jobs: Mapping[tuple[str, int], Promise]
    now: float  # no job loads sooner, unless its time is kept
    play: float  # by which a solver may take the kept times to be off, as they pass rules by it

    def violations(self, plan: Any) -> Iterator[str]:
        for row in plan.jobs:
            promise, name = self.jobs.get(_job(row)), f"order {shown(row.order)}, job {row.job}"
            if promise and not promise.is_kept_by(row):
                yield f"{name} is not as it is kept"
            is_free = not promise or promise.load_start is None
            if is_free and row.plant and exceeds(self.now, row.load_start or 0):
                yield f"{name} loads before {clock(self.now)}, which is now"

    def named(self, jobs: Any) -> str:
        promises = filter(None, map(self.jobs.get, jobs))
        return named(Line(None, promise.sheet, promise.number, True) for promise in promises)


def read_kept(instance: Instance, earlier: Sketch, now: Any) -> Replanning:
    moment, all_lines = _moment(earlier, now), earlier.tables["jobs"]
    lines = [
        line._replace(is_marked=True, is_held=True) if _has_begun(line.row, moment) else line
        for line in all_lines
    ]
    stale = instance.derived(_why_stale)
    lines = _with_homes(instance, earlier, earlier.sifted(lines, ["order", "job"], stale, _job))
    index = {line.number: k for k, line in enumerate(all_lines)}
    leeway = {
        (_job(line.row), column): earlier.leeway[index[line.number], column]
        for line in lines
        for column in COLUMNS
        if (index[line.number], column) in earlier.leeway
    }
    lines = _with_exact_times(instance, earlier, lines, leeway)
    whole = [line for line in held(lines) if _is_whole(line.row)]
    earlier.require(([line] for line in whole), lambda some: _broken(instance, some))
    _require_trucks(instance, earlier, [line for line in held(lines) if line.row.truck])
    kept = Kept(
        rows=named(held(lines)) or f"the time before {clock(moment)}",
        conflicts=earlier.conflicts,
        jobs={_job(line.row): _promise(earlier, line) for line in held(lines)},
        now=moment,
        play=next((p for p in PLAYS if not _broken(instance, whole, p)), PLAYS[-1]),
    )
    return Replanning(
        _draft(instance, lines), kept if kept.jobs or kept.conflicts or moment else None
    )


def _job(row: Any) -> tuple[str, int]:
    return row.order, row.job


def _moment(earlier: Sketch, now: Any) -> float:
    if now is None:
        return 0.0
    time = minutes(now)
    time = number(time) if type(time) is str else time
    if not (is_number(time) or isinstance(time, float)) or not 0 <= time <= LATEST:
        allowed = "a clock time such as 10:00, or minutes after midnight"
        raise InputError(f"now: got {shown(now)}; allowed: {allowed}")
    if 5 <= time <= 24 and minutes(now) is now:
        earlier.notes.append(f"now: {shown(now)} is read as minutes after midnight, {clock(time)}")
    return float(time)


def _has_begun(row: Any, now: float) -> bool:
    time = row.load_start if row.plant or row.truck else row.unload_start
    return now > 0 and time is not None and time < now


def _is_whole(row: Any) -> bool:
    driving = row.plant and row.truck and row.load_start is not None
    return row.unload_start is not None and bool(driving or not (row.plant or row.truck))


def _why_stale(instance: Instance) -> Any:
    jobs = {order.id: instance.jobs_of(order) for order in instance.orders}
    plants = {None, *(plant.id for plant in instance.plants)}

    def why_stale(row: Any) -> str | None:
        if row.order not in jobs:
            return f"there is no order {shown(row.order)}"
        if not 1 <= row.job <= jobs[row.order]:
            return f"order {shown(row.order)} has {jobs[row.order]} jobs, so no {row.job}"
        return next((f"there is no plant {shown(p)}" for p in {row.plant, row.home} - plants), None)

    return why_stale


def _with_homes(instance: Instance, earlier: Sketch, lines: list[Line]) -> list[Line]:
    """Who types a truck into a row seldom types its home. The table or its other rows give it."""
    own, homed = {truck.id: truck.home for truck in instance.trucks}, []
    by_truck = lines_by(lines, lambda row: row.truck)
    for line in lines:
        truck, home = line.row.truck, line.row.home
        if truck and line.is_held:
            others = Counter(other.row.home for other in by_truck[truck] if other is not line)
            usual = own.get(truck) if own else next(iter(others.most_common(1)), [home])[0]
            if home != usual and (own or not home or others[usual] > 1):
                words = f"is based at {shown(usual)}" if usual else "is hired"
                earlier.note(line, f"truck {shown(truck)} {words}, so that is its home here too")
                home = usual
        homed.append(line._replace(row=line.row.model_copy(update={"home": home})))
    return homed


def _broken(instance: Instance, whole: list[Line], tolerance: float = TOLERANCE) -> list[str]:
    return list(lasting_violations(instance, Plan(jobs=as_rows(Job, whole)), tolerance))


def _with_exact_times(
    instance: Instance, earlier: Sketch, lines: list[Line], leeway: Mapping[Any, float]
) -> list[Line]:
    """Kept times stand as they are typed, unless they clash only by being rounded."""
    whole = [line for line in held(lines) if _is_whole(line.row)]
    if not (leeway and _broken(instance, whole)):
        return lines
    place = {_job(line.row): k for k, line in enumerate(whole)}
    room = {(place[job], column): most for (job, column), most in leeway.items() if job in place}
    typed = Plan(jobs=as_rows(Job, whole))
    found = exact_times(instance, typed, room, lambda p: not any(lasting_violations(instance, p)))
    if not found:
        return lines
    exact, seconds = found
    if seconds:
        earlier.notes.append(
            "the kept times are rounded, and break a rule as they stand; exact times that round "
            f"to them are kept, each within {seconds:g} seconds"
        )
    rows = {_job(row): row for row in exact.jobs}
    return [line._replace(row=rows.get(_job(line.row), line.row)) for line in lines]


def _require_trucks(instance: Instance, earlier: Sketch, lines: list[Line]) -> None:
    if earlier.conflicts:
        return
    for truck, own in lines_by(lines, lambda row: row.truck).items():
        if len({line.row.home for line in own}) > 1:
            earlier.conflict(own, f"truck {shown(truck)} has a different home in different rows")
    for plant in instance.plants:
        based = [line for line in lines if line.row.home == plant.id]
        if (used := len({line.row.truck for line in based})) > (most := instance.trucks_at(plant)):
            earlier.conflict(based, f"plant {shown(plant.id)} has {most} trucks, not {used}")


def _promise(earlier: Sketch, line: Line) -> Promise:
    row, load_start = line.row, line.row.load_start
    if load_start is not None and not (row.plant or row.truck):
        earlier.note(
            line, "with no plant and no truck the job is outsourced, so it has no load_start"
        )
        load_start = None
    return Promise(row.plant, row.truck, row.home, load_start, row.unload_start, *line[1:3])


def _draft(instance: Instance, lines: list[Line]) -> Plan:
    """A job without a time pours in step with its order, and one without a truck is outsourced."""
    volume, orders = instance.derived(volumes), {order.id: order for order in instance.orders}

    def offset(row: Any) -> float:
        return (row.job - 1) * volume[row.order] / orders[row.order].unloading_rate

    timed = (line.row for line in lines if line.row.unload_start is not None)
    starts = {row.order: row.unload_start - offset(row) for row in timed}
    jobs = []
    for row in (line.row for line in lines):
        pour = starts.get(row.order, orders[row.order].earliest) + offset(row)
        cells = {"unload_start": pour if row.unload_start is None else row.unload_start}
        if row.plant and row.truck:
            cells |= {c: getattr(row, c) for c in ("plant", "truck", "home", "load_start")}
        jobs.append(Job(order=row.order, job=row.job, **cells))
    return Plan(jobs=jobs)
