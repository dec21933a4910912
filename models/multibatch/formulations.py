"""The formulations by name."""

from ...instances.multibatch.network import Network
from ..milp import Catalogue
from .paper import PaperFormulation
from .strong import LatencyFormulation

KINDS = {"paper": PaperFormulation, "strong": LatencyFormulation}
FORMULATIONS = Catalogue(Network.of, lambda network, name: KINDS[name])
