"""The fast exact solver. `solver.py` has the plan; each other file holds one idea.

Words used throughout:
  part       the items still to decide, with the capacity left for them
  target     the least profit from a part that would beat the best selection known
  break item the first item, by falling profit per weight, that greedy filling cannot take
  flip       adding an item that greedy filling leaves, or removing one that it takes
  state      the weight and profit of a selection, and a tag that leads back to its items
"""

from knapcheck.cpu.core.settings import LIMITS, MEMORY_LIMIT, Settings
from knapcheck.cpu.core.solver import solve

__all__ = ["LIMITS", "MEMORY_LIMIT", "Settings", "solve"]
