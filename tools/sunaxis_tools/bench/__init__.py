"""The bench: the real firmware, steering the simulated world on a virtual clock."""

from sunaxis_tools.bench.bench import Bench
from sunaxis_tools.world.errors import ContractError, PowerCut

__all__ = ["Bench", "ContractError", "PowerCut"]
