"""Files of a user's own criteria. Only the command line names one: no scenario or result can run code."""

import hashlib
import sys
import traceback
from collections.abc import Iterable
from contextlib import redirect_stdout
from importlib.machinery import SourceFileLoader
from importlib.util import module_from_spec, spec_from_loader
from pathlib import Path

from dss.base.syntax import parse_criterion
from dss.criteria.catalogue import CRITERIA, is_built_in
from dss.errors import Fault, InputError

UNFILED = "criteria.py"  # where a criterion from a notebook has to be saved


def load_plugins(files: Iterable[str]) -> None:
    for file in files:
        if not Path(file).is_file():
            raise InputError(Fault("There is no such file.", "Give the Python file of your criteria.", file))
        before = dict(CRITERIA)
        _run(file)
        if before == CRITERIA:
            raise InputError(Fault("It registers no criterion.", "Put @dss.register above each class.", file))


def _run(file: str) -> None:
    path = Path(file).resolve()
    # Under a name of its own, so that it hides no module, and its `__main__` part does not run.
    name = f"coverfront_plugin_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    loader = SourceFileLoader(name, str(path))
    spec = spec_from_loader(name, loader)
    assert spec is not None
    module = sys.modules[name] = module_from_spec(spec)
    sys.path.append(str(path.parent))  # for the files beside it
    try:
        with redirect_stdout(sys.stderr):  # which --json keeps to itself
            exec(loader.source_to_code(path.read_bytes(), str(path)), vars(module))
    except Exception as error:
        lines = [at.lineno for at in traceback.extract_tb(error.__traceback__) if at.filename == str(path)]
        where = f" at line {lines[-1]}" if lines else ""
        message = f"It failed{where} with {type(error).__name__}: {str(error).rstrip('.')}."
        raise InputError(Fault(message, "Mend it, so that Python can run it.", file)) from error


def plugin_files(keys: Iterable[str]) -> list[str]:
    """The names, without their folders, of the files that define the user's own among these criteria."""
    names = [name for key in keys if not is_built_in(name := parse_criterion(key).name) and name in CRITERIA]
    files = (getattr(sys.modules.get(CRITERIA[name].__module__), "__file__", None) for name in names)
    return list(dict.fromkeys(Path(file).name if file else UNFILED for file in files))
