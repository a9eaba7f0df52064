"""`dss models`."""

from dss.cli import options, terminal


def models(as_json: options.AsJson = False) -> None:
    """List the models, criteria and allocations, with what each needs."""
    from dss.allocation import ALLOCATIONS
    from dss.criteria import CRITERIA, signature
    from dss.question import MODELS

    listing = {
        "models": [{"name": m.name, "summary": m.summary, "needs": m.needs} for m in MODELS.values()],
        "criteria": [
            {"name": name, "usage": signature(name), "sense": c.sense, "summary": c.summary, "needs": c.needs}
            for name, c in CRITERIA.items()
        ],
        "allocations": [
            {"name": a.name, "summary": a.summary, "needs": a.needs} for a in ALLOCATIONS.values()
        ],
    }
    if as_json:
        terminal.print_json(listing)
        return
    for heading, entries in zip(("Model", "Criterion", "Allocation"), listing.values(), strict=True):
        rows = [
            [
                entry.get("usage", entry["name"]),
                entry["summary"],
                entry["needs"].replace("`", "") or "nothing more",
            ]
            for entry in entries
        ]
        terminal.print_table([heading, "What it is", "Needs"], rows)
    terminal.say("Every criterion that depends on demand or travel also takes when=SITUATION, mean or worst.")
