"""Download buttons. A file is made only when its button is pressed."""

import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import streamlit as st

import dss


def button(
    title: str, scenario: dss.Scenario, ending: str, write: Callable[[Path], object], key: str | None = None
) -> None:
    """`write` saves the file at the path that it is given."""

    def content() -> bytes:
        with TemporaryDirectory(prefix="coverfront-") as folder:
            write(path := Path(folder, f"download{ending}"))
            return path.read_bytes()

    stem = re.sub(r"\W+", "-", scenario.name.lower()).strip("-")[:50] or "coverfront"
    st.download_button(title, content, stem + ending, key=key, on_click="ignore", icon=":material/download:")


def scenario_button(scenario: dss.Scenario, key: str) -> None:
    def write(path: Path) -> None:
        scenario.save(folder := path.with_name("scenario"))
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in sorted(folder.iterdir()):
                archive.write(file, file.name)

    button("Scenario for scripts (.zip)", scenario, "-scenario.zip", write, f"scenario {key}")
