"""What is still covered when sites fail."""

import streamlit as st

from coverfront_app import display, parts
from coverfront_app.scene import Network, Scene
from dss import decision
from dss.charts import stress_chart


def show(scene: Scene) -> None:
    labels = scene.scenario.labels
    when = parts.plan_row(scene, has_situations=True)
    if scene.in_view is None:
        return
    result = _stress(scene, scene.chosen.plan, when)
    left, right = st.columns(2, gap="medium")
    with left:
        display.chart(stress_chart(scene.front, result, height=300, **display.look()))
        display.words(
            "Lines are the average when failures are random; bands hold at least nine cases in ten.", "small"
        )
    with right:
        for finding in result.findings:
            display.words(finding)
    networks = scene.beside()
    results = [_stress(scene, network, when) for network in networks.values()]
    rows = [["When none fails", *(f"{each.covered:.1%}" for each in results)]]
    if result.own is not None:
        means = (f"{each.own['mean'].iloc[0]:.1%}" if each.own is not None else "" for each in results)
        rows.append(["On average, when each fails at its own probability", *means])
    for count in range(1, len(result.worst) + 1):
        shares = (
            f"{each.worst[count - 1].share:.1%}" if count <= len(each.worst) else "none left"
            for each in results
        )
        rows.append(
            [f"After the worst loss of {count} {labels.site if count == 1 else labels.sites}", *shares]
        )
    display.figures([f"Share of {labels.weight} covered", *networks], rows)


def _stress(scene: Scene, network: Network, when: str | None) -> decision.Stress:
    return scene.remembered(
        ("stress", network, when), lambda: decision.stress(scene.front, network, when=when)
    )
