"""The compact formulations by name."""

from ..milp import Catalogue
from .paper import PaperFormulation
from .strong import LegFormulation

KINDS = {"paper": PaperFormulation, "strong": LegFormulation}
FORMULATIONS = Catalogue(lambda network, name: KINDS[name])
