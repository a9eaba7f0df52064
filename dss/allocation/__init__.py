"""How points are linked to open sites: one module per allocation."""

from dss.allocation.base import Allocation, Duty, LinkUse, Nearest
from dss.allocation.capacitated import Capacitated
from dss.allocation.cooperative import Cooperative
from dss.allocation.free import Free
from dss.allocation.reliable import Reliable

ALLOCATIONS: dict[str, type[Allocation]] = {
    allocation.name: allocation for allocation in (Nearest, Capacitated, Cooperative, Reliable, Free)
}

__all__ = ["ALLOCATIONS", "Allocation", "Duty", "LinkUse"]
