"""`where`: any criterion over some of the places, or a sum over some of the sites.

A criterion is built on a setting that has only those places, so it needs to know nothing of this, and keeps
every fast method. Only links, which all places compete for, have to be passed through to it.
"""

from functools import cached_property

from dss.base.arithmetic import Resolution
from dss.criteria.base import Criterion
from dss.criteria.sites import SiteSum
from dss.criteria.terms import Term
from dss.criteria.when import Part, When
from dss.formulation.layout import Layout
from dss.scenario.selection import Selection


class SomeSites(SiteSum):
    """What the selected sites add to a sum over all of them."""

    def __init__(self, whole: SiteSum, selection: Selection) -> None:
        self.whole, self.selection, mask = whole, selection, selection.mask
        terms = (whole.per_site, whole.if_closed, whole.kept, whole.added)
        super().__init__(whole.setting, *(each * mask for each in terms))
        for shared in ("name", "kind", "summary"):
            setattr(self, shared, getattr(whole, shared))

    def score(self, plan: Layout) -> float:
        return (self.if_closed + self.prices(plan.units)).sum()

    def terms(self) -> list[Term]:
        return []

    @cached_property
    def resolution(self) -> Resolution:
        return self.resolution_of(self.per_site, self.if_closed)

    @property
    def label(self) -> str:
        return self.whole.label

    @property
    def unit(self) -> str:
        return self.whole.unit

    @property
    def _scope(self) -> str:
        return self.selection.suffix


class OwnLinks(When):
    """A criterion over the links of some places. Its one part takes them from the plan's."""

    def __init__(self, criterion: Criterion) -> None:
        super().__init__(criterion.setting, criterion.setting.situation, [Part(criterion, 1.0, None)])

    @property
    def label(self) -> str:
        return self.first.label
