"""The formulations by name."""

from ..milp import Catalogue
from .paper import PaperFormulation
from .strong import StrongFormulation

KINDS = {"paper": PaperFormulation, "strong": StrongFormulation}
FORMULATIONS = Catalogue(lambda network, name: KINDS[name])
