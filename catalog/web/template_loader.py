"""Loads templates without the white space that only lays out their source."""

import re

from django.template import Origin
from django.template.loaders import filesystem

_INDENTATION = re.compile(r"^ +", re.MULTILINE)
_LOGIC_LINE = re.compile(
    r"^(\{% (?:block|if|elif|else|for|empty|with|end(?:if|for|with))\b[^%]*%\})\n", re.M
)
_OPENING_TAG = re.compile(r"(<(\w+)(?:\{%.*?%\}|[^>])*+>)(\n?)")
_UNWANTED_BREAK = re.compile(r"\n(?=(?:\{% endif %\})*</|\{% endblock)|\s*\{# no space #\}\s*")
# A line break after these tags is a space between two things, or is eaten by the browser.
_KEEP_BREAK = {"input", "textarea"}


class CompactLoader(filesystem.Loader):
    """Drops indentation, line breaks at an element's edges, and spaces around `{# no space #}`."""

    def get_contents(self, origin: Origin) -> str:
        source = _LOGIC_LINE.sub(r"\1", _INDENTATION.sub("", super().get_contents(origin)))
        return _UNWANTED_BREAK.sub("", _OPENING_TAG.sub(_on_one_line, source))


def _on_one_line(tag: re.Match[str]) -> str:
    return tag[1].replace("\n", " ") + (tag[3] if tag[2] in _KEEP_BREAK else "")
