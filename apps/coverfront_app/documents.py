"""The files that can be downloaded, each about the plan in view."""

import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import dss
from coverfront_app.questions import Request, for_advice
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
        self.source = (self.chosen.answer.advice and scene.checked) or self.chosen.answer.found
        by_sites = {plan.typed: plan for plan in self.front}
        self.shortlist = [by_sites[sites] for sites in scene.state.shortlist if sites in by_sites]

    def briefings(self) -> list[Document]:
        def brief(path: Path) -> None:
            dss.brief(self.source, path, shortlist=self.shortlist, **self._rule())

        return [
            Document("Briefing (.pdf)", "-briefing.pdf", brief),
            Document("Briefing (.html)", "-briefing.html", brief),
            Document("Slides (.pptx)", "-slides.pptx", brief),
        ]

    def explorers(self) -> list[Document]:
        def explorer(path: Path) -> None:
            source = self.source
            if isinstance(source, dss.Advice):
                # A ladder holds no front, so the explorer solves its scenario's question, with its locks.
                asked = with_question(self.scene.scenario, self.scene.state.request.unlocked)
                source = replace(source, ladder=replace(self.front, scenario=asked))
            dss.export(source, path, self._subject(), part="explorer")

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
        """A hand-made plan goes with them as a proposal."""
        request, chosen = self.scene.state.request, self.chosen
        proposals = dict(self.scene.scenario.alternatives)
        if self.scene.state.pick.role == Role.OWN and not chosen.is_listed:
            proposals[chosen.name] = chosen.plan.typed

        def result(path: Path) -> None:
            replace(self.front, scenario=self.front.scenario.replace(alternatives=proposals)).save(path)

        scenario = self.scene.scenario.replace(alternatives=proposals)
        asked = with_question(scenario, for_advice(request, scenario) if self.front.advice else request)
        return [Document("Result (.json)", "-result.json", result), scenario_archive(asked)]

    def _export(self, title: str, ending: str, part: str | None = None) -> Document:
        return Document(title, ending, lambda path: dss.export(self.source, path, self._subject(), part=part))

    def _subject(self) -> Any:
        """The plan in view, named so that a file can say why it is that one."""
        pick, chosen, scenario = self.scene.state.pick, self.chosen, self.scene.scenario
        if pick.role == Role.TODAY:
            return "today"
        if pick.role == Role.HARMLESS:
            return "nobody-loses"
        if pick.role == Role.USUAL and not chosen.is_advised:
            return decision.choose(self.front)
        if not chosen.is_listed and chosen.name in scenario.alternatives and pick.start is None:
            return chosen.name
        return choice_by_rule(self.front, pick, chosen.plan) or chosen.plan

    def _rule(self) -> dict[str, Any]:
        """A briefing goes through the limits and weights itself, to show what they leave out."""
        pick = self.scene.state.pick
        if choice_by_rule(self.front, pick, self.chosen.plan):
            return {"limits": pick.limits, "weights": dict(pick.weights) or None}
        return {"plan": self._subject()}


def with_question(scenario: dss.Scenario, request: Request) -> dss.Scenario:
    """So that whatever solves the scenario's own question asks what was asked here."""
    posed = request.posed(scenario)
    problem = {name: posed[name] for name in ("objectives", "limits", "then", "allocation")}
    return scenario.replace(problem=problem, parameters=posed["parameters"])


def scenario_archive(scenario: dss.Scenario) -> Document:
    def write(path: Path) -> None:
        scenario.save(folder := path.with_name("scenario"))
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in sorted(folder.rglob("*")):
                archive.write(file, file.relative_to(folder))

    return Document("Scenario for scripts (.zip)", "-scenario.zip", write)
