"""Messages for someone who fills in a form, and has neither a scenario file nor a command line."""

import re
from collections.abc import Collection

from dss import messages
from dss.messages import field_label

_VALUE = r'"[^"]*"|\[[^\]]*\]|[\w.-]*\w'
_SECTION = r" under \[[\w.]+\]"
_RULES = (
    (_SECTION, ""),
    (r",? (?:or )?(?:pass|with) --set(?: \w+=\w+)?", ""),
    (r"--set (\w+)=\w+", r"\1 = a value"),
    (r"\w+ = \{ (.*?) \}", r"\1"),
    (r"--([a-z-]+) (\w+)", r"\1 = \2"),
)


def for_a_form(text: str, fields: Collection[str] | None = None) -> str:
    """Keys become the labels of fields, and sections and flags go."""
    if isinstance(text, messages.Message) and not all(isinstance(part, str) for part in text.parts):
        return messages.for_a_form(text, fields)
    text = re.sub(rf"(?<=[Ss]et )(\w+)(?={_SECTION})", lambda key: f"“{field_label(key[1])}”", text)
    for pattern, plain in _RULES:
        text = re.sub(pattern, plain, text)
    return re.sub(rf"\b([a-z][a-z_-]*) = ({_VALUE})", _setting, text)


def _setting(pair: re.Match[str]) -> str:
    value = {'""': "none", "true": "yes", "false": "no"}.get(pair[2], pair[2].strip("[]"))
    return f"“{field_label(pair[1])}”: {value}"
