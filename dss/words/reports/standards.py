"""The standards, as the commands print them."""

import pandas as pd

from dss.words.reports.parts import Report, TextTable


def standards_report(frame: pd.DataFrame) -> Report:
    """From the table of `dss.decision.standards_table`. Nothing if there are no standards."""
    if len(frame):
        yield TextTable([str(frame.index.name), *frame], [list(row) for row in frame.itertuples()])
