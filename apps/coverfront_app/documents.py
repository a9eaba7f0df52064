"""The files that can be downloaded, each about the plan in view."""

import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import dss
from coverfront_app.questions import Request, budget_limits
from coverfront_app.scene import Scene, choice_by_rule
from coverfront_app.state import Role
from dss import decision

TABLES = {
    "front": "All plans",
    "sites": "Sites",
    "assignments": "Places and their sites",
    "indicators": "Indicators",
}


@dataclass(frozen=True)
class Document:
    """`write` saves it at the path that it is given. Its name has the `ending`."""

    title: str
    ending: str
    write: Callable[[Path], object]

    def content(self) -> bytes:
        with TemporaryDirectory(prefix="coverfront-") as folder:
            self.write(path := Path(folder, f"download{self.ending}"))
            return path.read_bytes()


class Documents:
    def __init__(self, scene: Scene) -> None:
        self.scene, self.chosen, self.front = scene, scene.chosen, scene.chosen.front
        by_sites = {plan.typed: plan for plan in self.front}
        self.shortlist = [by_sites[sites] for sites in scene.state.shortlist if sites in by_sites]

    def briefings(self) -> list[Document]:
        def brief(path: Path) -> None:
            dss.brief(self.front, path, shortlist=self.shortlist, **self._rule())

        return [
            Document("Briefing (.pdf)", "-briefing.pdf", brief),
            Document("Briefing (.html)", "-briefing.html", brief),
            Document("Slides (.pptx)", "-slides.pptx", brief),
        ]

    def explorers(self) -> list[Document]:
        def explorer(path: Path) -> None:
            # A ladder holds no front, so the explorer solves its scenario's question, with its locks.
            asked = with_question(
                self.scene.scenario, replace(self.scene.state.request.unlocked, allowance=0)
            )
            source = replace(self.front, scenario=asked) if self.front.advice else self.front
            dss.export(source, path, self._choice(), part="explorer")

        return [Document("Explorer (.html)", "-explorer.html", explorer)]

    def tables(self) -> list[Document]:
        stem = f"-plan-{self.chosen.plan.id}" if self.chosen.is_listed else "-plan"
        layers = [self._export("Map layers (.geojson)", f"{stem}.geojson")]
        return [
            self._export("Workbook (.xlsx)", f"{stem}.xlsx"),
            *(self._export(f"{title} (.csv)", f"-{part}.csv", part) for part, title in TABLES.items()),
            *layers * (self.front.scenario.coordinates == ("lon", "lat")),
        ]

    def pictures(self) -> list[Document]:
        from dss.charts import save_chart

        def chart(path: Path) -> None:
            chosen = self.chosen
            marked = {"chosen": chosen.plan} if chosen.is_listed else {"extra": {chosen.name: chosen.plan}}
            save_chart(self.front.chart(shortlist=self.shortlist, **marked), path)

        kinds, has_map = ("svg", "png"), self.front.scenario.coordinates is not None
        maps = [self._export(f"Map (.{kind})", f"-map.{kind}", "map") for kind in kinds * has_map]
        return [*(Document(f"Chart (.{kind})", f"-chart.{kind}", chart) for kind in kinds), *maps]

    def sources(self) -> list[Document]:
        request = self.scene.state.request
        asked = with_question(
            self.scene.scenario, request if self.front.advice else replace(request, allowance=0)
        )
        return [Document("Result (.json)", "-result.json", self.front.save), scenario_archive(asked)]

    def _export(self, title: str, ending: str, part: str | None = None) -> Document:
        return Document(title, ending, lambda path: dss.export(self.front, path, self._choice(), part=part))

    def _choice(self) -> Any:
        chosen = self.chosen
        return decision.Choice(chosen.plan, "advised" if chosen.is_advised else "given", chosen.why)

    def _rule(self) -> dict[str, Any]:
        """The arguments with which a briefing arrives at the plan in view, and says how."""
        pick, chosen = self.scene.state.pick, self.chosen
        if chosen.is_advised:
            return {"plan": "advised"}
        if choice_by_rule(self.front, pick, chosen.plan):
            return {"limits": pick.limits, "weights": dict(pick.weights) or None}
        return {"plan": "knee" if pick.role == Role.USUAL else chosen.plan}


def with_question(scenario: dss.Scenario, request: Request) -> dss.Scenario:
    """So that whatever solves the scenario's own question asks what was asked here."""
    posed = request.posed(scenario)
    posed["limits"] += budget_limits(request, scenario)
    problem = {name: posed[name] for name in ("objectives", "limits", "then", "allocation")}
    return scenario.replace(problem=problem, parameters=posed["parameters"])


def scenario_archive(scenario: dss.Scenario) -> Document:
    def write(path: Path) -> None:
        scenario.save(folder := path.with_name("scenario"))
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in sorted(folder.rglob("*")):
                archive.write(file, file.relative_to(folder))

    return Document("Scenario for scripts (.zip)", "-scenario.zip", write)
