"""The formulations by name."""

from planbound.models.discount.paper import PaperFormulation
from planbound.models.discount.strong import StrongFormulation
from planbound.models.milp import Catalogue

KINDS = {"paper": PaperFormulation, "strong": StrongFormulation}
FORMULATIONS = Catalogue(lambda network, name: KINDS[name])
