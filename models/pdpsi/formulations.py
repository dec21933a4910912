"""The compact formulations by name."""

from ...instances.pdpsi.network import Network
from ..milp import Catalogue
from .paper import PaperFormulation
from .strong import LegFormulation

KINDS = {"paper": PaperFormulation, "strong": LegFormulation}
FORMULATIONS = Catalogue(Network.of, lambda network, name: KINDS[name])
