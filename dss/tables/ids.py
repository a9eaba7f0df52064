"""What to say about ids that are not known."""

from collections import Counter
from collections.abc import Iterable

import pandas as pd

from dss.errors import Fault, suggest
from dss.tables.headers import fold

_COMPARED = 20_000


def spelt_otherwise(written: str, known: pd.Index) -> str | None:
    """A known id that differs only as spreadsheets change them: in case, accents, leading zeros or a ".0"."""
    bare = fold(written.removesuffix(".0")).lstrip("0")
    return next((name for name in known[:_COMPARED] if fold(name).lstrip("0") == bare), None)


def unknown_id(written: str, known: pd.Index) -> str:
    """A remedy for an id that is not among the known ones."""
    if not written:
        return "Fill it in, or delete the row."
    if alike := spelt_otherwise(written, known):
        return f"Did you mean {alike!r}? Ids are text, and must match exactly."
    return suggest(written, known[:_COMPARED])


def id_faults(ids: Iterable[str], known: pd.Index, owner: str = "") -> list[Fault]:
    faults = []
    for site, times in Counter(list(ids)).items():
        if site not in known:
            faults.append(Fault(f"{owner}There is no site {site!r}.", unknown_id(str(site), known)))
        elif times > 1:
            remedy = f"List it once. Where the sites have max_units, {site}*{times} puts {times} units there."
            faults.append(Fault(f"{owner}The site {site!r} is listed {times} times.", remedy))
        if len(faults) == 20:
            break
    return faults
