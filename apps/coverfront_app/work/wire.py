"""Messages between the app and its own workers."""

import io
import pickle
from typing import Any


def pack(content: Any, scenario: object) -> bytes:
    """Without the scenario, which both sides hold and which may be large."""

    class Packer(pickle.Pickler):
        def persistent_id(self, part: object) -> str | None:
            return "scenario" if part is scenario else None

    buffer = io.BytesIO()
    Packer(buffer, pickle.HIGHEST_PROTOCOL).dump(content)
    return buffer.getvalue()


def unpack(parcel: bytes, scenario: object) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, name: str) -> object:
            return scenario

    return Unpacker(io.BytesIO(parcel)).load()


def send(stream: Any, *message: Any) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


def receive(stream: Any) -> tuple[Any, ...] | None:
    """None once the other side has gone."""
    try:
        return pickle.load(stream)
    except (EOFError, OSError, ValueError, pickle.UnpicklingError):
        return None
