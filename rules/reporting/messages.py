"""The wording of findings, in English and French. Labels of the format stay French."""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from rules.values.places import Test, visible

LANGUAGES = ("en", "fr")


def read_texts(folder: str) -> dict[str, tuple[str, str]]:
    """The English and French of each key, from the tables in a folder beside this module."""
    tables = sorted(Path(__file__).with_name(folder).glob("*.txt"))
    rows = (row for table in tables for row in table.read_text("utf-8").splitlines()[1:])
    return {key: (en, fr) for key, en, fr in (row.split(" | ") for row in rows)}


TEXTS = read_texts("finding_texts")


@cache
def worded(english: str, french: str, language: str | None) -> str:
    """A wording in one language. French gets no-break spaces by guillemets and punctuation."""
    is_french = (language or "").startswith("fr")
    return re.sub(r"(?<=«) | (?=[»:;?!])", "\xa0", french) if is_french else english


def render(key: str, language: str | None, details: Mapping[str, object]) -> str:
    def text(name: str) -> str:
        return worded(*TEXTS[name], language)

    words = dict(details)
    for name, value in details.items():
        if isinstance(value, Test):
            joint = text("and" if value.verb == "is between" else "or")
            values = f" {joint} ".join(map(visible, value.values))
            place = value.place
            part = "position" if place.end else "sous-zone" if place.code else "zone"
            words[name] = text(f"{name} {value.verb}").format(place=place, values=values, part=part)
        elif name == "shape":
            words[name] = text(f"shape-{value}")
    template = text(key)
    if not details.get("label"):
        template = template.replace(" ({label})", "")
    return template.format(**words)


def title_of(rule: str, language: str | None) -> str:
    """What reports call a rule. A library's own rule goes by the name that its table gives it."""
    return worded(*TEXTS.get(f"title {rule}", (rule, rule)), language)
