"""The tab that shows a record as it is exported in UNIMARC."""

import re
from collections import Counter

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from catalog.core.agency import agency
from catalog.core.tables import tables
from catalog.exchange.copying.offers import server_for
from catalog.models import StoredRecord
from rules.display.dropped import dropped_groups
from rules.formats.writing import dropped_by
from rules.record import Record
from rules.unimarc import to_unimarc
from rules.values.places import visible

_NON_SORT_MARK = re.compile("([\x98\x9c])")
_UNSEEN_BLANKS = re.compile(r"\A +| +\Z| {2,}")


def unimarc_tab(request: HttpRequest, record: StoredRecord, content: Record) -> HttpResponse:
    """`content` is the part of the record that this user may read."""
    conversion = to_unimarc(tables(), content, agency())
    zones = conversion.record.zones
    context = {
        "record": record,
        "tab": "unimarc",
        "parent": StoredRecord.objects.filter(number=record.parent_number).first(),
        "server": server_for(request.user),
        "leader": conversion.record.guide,
        "zones": [
            (zone, [(code, _pieces(zone.tag, code, value)) for code, value in zone.subfields])
            for zone in zones
        ],
        "has_marks": any(_NON_SORT_MARK.search(v) for zone in zones for _, v in zone.subfields),
        "dropped": dropped_groups(tables(), Counter(dropped_by(conversion))),
    }
    return render(request, "browse/records/unimarc.html", context)


def _pieces(tag: str, code: str, value: str) -> list[tuple[str, str]]:
    """A value with its blanks made visible, as runs of text that each end with a mark or none."""
    # UNIMARC keeps its coded data in the 1XX block and in the control subfields.
    if tag.startswith("1") or code in "56789":
        value = visible(value)
    parts = _NON_SORT_MARK.split(_UNSEEN_BLANKS.sub(lambda found: visible(found[0]), value))
    marks = ["NSB" if mark == "\x98" else "NSE" for mark in parts[1::2]]
    return list(zip(parts[::2], [*marks, ""], strict=True))
