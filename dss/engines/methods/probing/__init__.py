"""Best-first branching with probing on a light relaxation, for the ladders of advice with a spread."""
