"""A briefing as plain lines, with the charts left undrawn, and the truth to hold it against."""

import re

import numpy as np
import pytest
from briefing.kinds import RADIUS, frames

from dss.briefing import change_findings, change_opening, effects, findings, opening
from dss.briefing.case import Case
from dss.briefing.composing import compose
from dss.briefing.content import Figure


@pytest.fixture(autouse=True)
def no_charts(monkeypatch):
    for module in (change_findings, change_opening, effects, findings, opening):
        for name in [
            name
            for name in vars(module)
            if re.fullmatch("(front|map|stress|change|ladder|curve)_figure", name)
        ]:
            monkeypatch.setattr(module, name, lambda *_, name=name, **__: Figure("", name))


def words(blocks):
    """A line for each paragraph, item, row and figure."""
    lines = []
    for block in blocks:
        lines += [f"{block.lead} {block.text}".strip()] if hasattr(block, "text") else []
        lines += [*getattr(block, "items", ()), *(" | ".join(row) for row in getattr(block, "rows", ()))]
        lines += [figure.caption for figure in getattr(block, "figures", ())]
    return "\n".join(lines)


def read(front, **options):
    """Page one, the findings, and the method."""
    document = compose(Case.of(front, **options), "pdf")
    sections = [f"{section.title}\n{words(section.blocks)}" for section in document.sections]
    method = sections.pop([section.is_small_print for section in document.sections].index(True))
    return words(document.opening), "\n".join(sections), method


def truth(site_ids):
    """Cost, who is covered, and the people covered, from the raw tables."""
    demand, sites = frames()
    sites = sites[sites["id"].isin(site_ids)]
    gaps = [demand[axis].to_numpy()[:, None] - sites[axis].to_numpy() for axis in "xy"]
    covered = (np.hypot(*gaps) <= RADIUS).any(axis=1)
    return int(sites["cost"].sum()), covered, int(demand["weight"] @ covered)


def stated(pattern, text):
    number, million = re.search(pattern.replace("#", r"([\d,.]*\d)( million)?"), text).groups()
    return float(number.replace(",", "")) * (1e6 if million else 1)


def about(value):
    return pytest.approx(value, rel=0.005)
