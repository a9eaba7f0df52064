"""The briefing, the result and its exports."""

import streamlit as st

from coverfront_app import display, parts, widgets
from coverfront_app.documents import Document, Documents
from coverfront_app.scene import Scene
from dss import decision


def show(scene: Scene) -> None:
    parts.plan_row(scene, "The plan that the files are about")
    if (chosen := scene.in_view) is None:
        return
    if chosen.answer.is_running:
        display.words(
            "The solve is still running. Files made now say which plans are not proven yet.", "warning"
        )
    if scene.source != scene.state.view:
        display.words(
            f"The files come from “{parts.VIEWS[scene.source]}”, where this plan was picked.", "small"
        )
    files = Documents(scene)
    beside = [name for name, plan in scene.shortlisted.items() if plan.typed != chosen.plan.typed]
    is_partial = len(files.shortlist) < len(scene.state.shortlist)
    about = "It leads with the advice" if chosen.is_advised else f"It is about “{chosen.name}”"
    about += f", and sets the shortlist ({decision.listed(beside)}) beside it." if beside else "."
    about += " Of the shortlist, only the plans of this answer are included." * (is_partial and bool(beside))
    by_email = "One file that opens with no network. It carries the data, so send it with care."
    later = "The result holds all the plans and the data. Open it on the page Data, or with dss app."
    for heading, words, documents in (
        ("For a decision maker", about, files.briefings()),
        ("To send by email", by_email, files.explorers()),
        (
            "For a spreadsheet or a GIS",
            "The workbook holds every table, and the assumptions.",
            files.tables(),
        ),
        ("Pictures", "For slides and reports.", files.pictures()),
        ("To go on later", later, files.sources()),
    ):
        _row(scene, heading, words, documents)


def _row(scene: Scene, heading: str, about: str, documents: list[Document]) -> None:
    left, right = st.container(border=True).columns([1, 2.2], vertical_alignment="center")
    with left, st.container(key=f"tight {heading}"):
        display.words(heading, "heading")
        display.words(about, "small")
    with right, st.container(horizontal=True, gap="xsmall"):
        for document in documents:
            widgets.download(document, scene.scenario)
