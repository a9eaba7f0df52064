"""Many solves at once: sweeps, comparisons of models, and made-up instances to run them on."""

from typing import TYPE_CHECKING

from dss.base.lazy import on_first_use

if TYPE_CHECKING:
    from dss.studies.comparing import Comparison
    from dss.studies.folder import require_writable
    from dss.studies.grid import as_typed
    from dss.studies.results import Cell, Sweep

__all__ = ["Cell", "Comparison", "Sweep", "as_typed", "require_writable"]

# A worker imports this package only to solve, and should not wait for the charts and exports.
__getattr__ = on_first_use(
    __name__,
    {
        "Cell": "dss.studies.results",
        "Comparison": "dss.studies.comparing",
        "Sweep": "dss.studies.results",
        "as_typed": "dss.studies.grid",
        "require_writable": "dss.studies.folder",
    },
)
