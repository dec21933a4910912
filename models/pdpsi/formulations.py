"""The compact formulations by name."""

from planbound.models.milp import Catalogue
from planbound.models.pdpsi.paper import PaperFormulation
from planbound.models.pdpsi.strong import LegFormulation

KINDS = {"paper": PaperFormulation, "strong": LegFormulation}
FORMULATIONS = Catalogue(lambda network, name: KINDS[name])
