"""What is still covered when sites fail."""

import streamlit as st

from coverfront_app import display, parts
from coverfront_app.desk import Desk
from dss import decision
from dss.charts import stress_chart


def show(desk: Desk) -> None:
    labels = desk.scenario.labels
    left, right = st.columns([3, 2])
    with left:
        plan = parts.plan_picker(desk)
    with right:
        when = parts.situation_picker(desk)
    result = _stress(desk, plan, when)
    left, right = st.columns(2, gap="medium")
    with left:
        display.chart(stress_chart(desk.result, result, height=300, **display.look()))
        display.words(
            "Lines are the average when failures are random; bands hold at least nine cases in ten.", "small"
        )
    with right:
        for finding in result.findings:
            display.words(finding)
    networks: dict[str, parts.Network] = {f"Plan {plan.id}": plan, **desk.networks()}
    networks |= {"Today": "today"} if desk.scenario.today else {}
    results = [_stress(desk, network, when) for network in networks.values()]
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


def _stress(desk: Desk, network: parts.Network, when: str | None) -> decision.Stress:
    return desk.remembered(
        ("stress", network, when), lambda: decision.stress(desk.result, network, when=when)
    )
