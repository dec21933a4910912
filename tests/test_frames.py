import pandas as pd
import polars as pl
import pytest
from sheets import BOOKS, PARTS, as_workbook, twin

import planbound as pb

FRAMES = [pd.DataFrame, lambda columns: pl.DataFrame(columns, strict=False)]


def framed(tables, frame):
    return {
        name: frame({head: list(cells) for head, *cells in zip(*rows, strict=True)})
        for name, rows in tables.items()
    }


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("problem", BOOKS)
def test_frames_are_tables(problem, frame):
    assert pb.read(framed(BOOKS[problem], frame)) == twin(problem)


@pytest.mark.parametrize("frame", FRAMES)
def test_nan_is_an_empty_cell_and_a_fault_names_the_frames_row(frame):
    document = twin("irp").to_dict()
    columns = {"id": ["A", "B"], "x": [3, 2], "y": [4, 2], "holding_cost": [2.0, 1.0]}
    blank = {"initial_inventory": [float("nan"), 0.0]}
    assert pb.read(document | {"suppliers": frame(columns | blank)}) == twin("irp")
    with pytest.raises(
        pb.InputError, match="frame suppliers, row 2, column holding_cost: no value"
    ):
        pb.read(document | {"suppliers": frame(columns | {"holding_cost": [2.0, float("nan")]})})


def test_a_pivot_table_with_dates_and_the_sheets_that_pandas_has_read(tmp_path):
    tables = pd.read_excel(as_workbook(tmp_path, PARTS), None, keep_default_na=False)
    assert pb.read(tables) == twin("irp")
    demand = tables["demand"]
    demand["period"] = pd.Timestamp("2027-01-03") + pd.to_timedelta(demand["period"], "D")
    pivot = demand.pivot(index="supplier", columns="period", values="quantity")
    for table in (demand, demand[demand.quantity > 0], pivot):
        instance = pb.read(tables | {"demand": table})
        assert (instance, instance.period_labels[0]) == (twin("irp"), "2027-01-04")


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("problem", BOOKS)
def test_a_plans_tables_go_into_frames_and_back_in_any_order(problem, frame):
    result = pb.solve(twin(problem), method="search", iterations=50, threads=1)
    for saved in (result, result.plan):
        frames = saved.tables(frame)
        assert [len(f) for f in frames.values()] == list(map(len, saved.tables().values()))
        verdict = pb.check(result.instance, {name: f[::-1] for name, f in frames.items()})
        assert (verdict.valid, verdict.notes) == (True, [])
        assert verdict.objective == pytest.approx(result.objective)
