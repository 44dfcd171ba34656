"""Why a file or a record cannot be read or written. The wording is in `cause_texts/`."""

import json
from typing import Any, Self

from rules.reporting.messages import read_texts, worded

WORDINGS = read_texts("cause_texts")
# No record can hold this character, so users' text is never taken for a stored cause.
_STORED = "\x1f"


class Cause(str):
    """An English message that keeps its code and details, so that it can be translated later.

    A detail is a text, a number, another cause, or a list of causes.
    """

    code: str
    details: dict[str, Any]

    def __new__(cls, code: str, /, **details: Any) -> Self:
        cause = super().__new__(cls, _filled(code, details, "en"))
        cause.code, cause.details = code, details
        return cause

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.code,), self.details


def located(unit: str, number: int, cause: str) -> Cause:
    """The cause, preceded by its place in the file. `unit` is "line" or "byte"."""
    return Cause(unit, number=number, cause=cause)


def in_language(value: Any, language: str | None) -> Any:
    """The text of a cause, or of a list of causes. Any other value is returned as it is."""
    if isinstance(value, list):
        return worded("; ", " ; ", language).join(in_language(each, language) for each in value)
    return _filled(value.code, value.details, language) if isinstance(value, Cause) else value


def _filled(code: str, details: dict[str, Any], language: str | None) -> str:
    words = {name: in_language(value, language) for name, value in details.items()}
    return worded(*WORDINGS[code], language).format_map(words)


def pack_cause(cause: str) -> str:
    """A cause as text for a database: its English, then its code and details as JSON."""
    return _STORED.join(("", json.dumps(cause), json.dumps(_as_data(cause)))) if cause else ""


def _as_data(value: Any) -> Any:
    if isinstance(value, Cause):
        return {"code": value.code} | {name: _as_data(v) for name, v in value.details.items()}
    return list(map(_as_data, value)) if isinstance(value, list) else value


def unpack_cause(text: str) -> str:
    """The cause that `pack_cause` stored. Any other text is returned as it is."""
    if not text.startswith(_STORED):
        return text
    cause = text
    try:
        for part in text.split(_STORED)[1:]:
            cause = json.loads(part, object_hook=lambda data: Cause(data.pop("code"), **data))
    except (KeyError, ValueError):
        pass  # The English stands in for a code that this version does not know.
    return cause if isinstance(cause, str) else text
