"""The formulations by name."""

from ...instances.concrete.network import Network
from ..milp import Catalogue
from .paper import PaperFormulation
from .strong import StrongFormulation

KINDS = {"paper": PaperFormulation, "strong": StrongFormulation}
FORMULATIONS = Catalogue(Network.of, lambda network, name: KINDS[name])
