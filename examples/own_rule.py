"""planbound solve examples/concrete.json --extend examples/own_rule.py:no_south_for_depot"""

from typing import Any

import pyomo.environ as pyo


def no_south_for_depot(model: Any) -> None:
    model.no_south = pyo.Constraint(expr=sum(model.loaded_at["depot floor", :, "South"]) == 0)
