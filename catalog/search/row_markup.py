"""The rows of a result list, as HTML.

A list is written again at each keystroke, and a template takes ten times as long over its fifty
rows. Every text of a record must therefore be escaped here.
"""

from collections.abc import Sequence
from datetime import UTC
from functools import cache
from html import escape
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.formats import date_format
from django.utils.safestring import SafeString
from django.utils.timezone import get_current_timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from catalog.search import rows
from catalog.search.excerpts import Excerpt
from catalog.search.filters import grouped
from catalog.search.forms import FIELD_LABELS
from catalog.search.selection import Selection
from rules.schema.definitions import AUTHORITY


def table_rows(
    selection: Selection, found: Sequence[rows.ResultRow], *, repairable: bool
) -> SafeString:
    """The `tr` of each result. The findings of a `repairable` list are mended by the system."""
    return SafeString("".join(map(_RowWriter(selection, repairable).row, found)))


class _RowWriter:
    def __init__(self, selection: Selection, repairable: bool) -> None:
        self._selection, self._base = selection, reverse("records")
        self._mend = escape(_("Edit") if repairable else _("Mend"))
        self._errors, self._warnings = escape(_("Errors")), escape(_("Warnings"))
        self._field = cache(lambda field: escape(str(FIELD_LABELS[field])))
        self._time_zone = get_current_timezone()
        self._documents = cache(_documents)
        self._day = cache(date_format)

    def row(self, row: rows.ResultRow) -> str:
        record = row.record
        type_, number = escape(record.type), escape(record.number)
        address = f"{self._base}{number}/"
        heading = escape(record.heading or record.number)
        via = row.via and f'<bdi class="muted">{escape(row.via)}</bdi> → '
        author = record.author and f' <bdi class="muted">/ {escape(record.author)}</bdi>'
        return (
            f'<tr><td><span class="type type-{type_}">{type_ or "?"}</span></td>\n'
            f'<td>{via}<a href="{address}" dir="auto" data-hit>{heading}</a>{author}\n'
            f"{self._about(row)}{self._matched(row.matched)}</td>\n{self._findings(row, address)}"
            f'<td class="number">{number}{self._changed(row)}</td></tr>\n'
        )

    def _about(self, row: rows.ResultRow) -> str:
        record = row.record
        if record.format == AUTHORITY:
            if not (row.note or row.documents):
                return ""
            flag, text = self._documents(row.documents), f"<bdi>{escape(row.note)}</bdi>"
        else:
            flag = row.document_type and (
                f'<span class="flag" lang="fr">{escape(row.document_type)}</span> '
            )
            comma = "," if record.publisher and record.year else ""
            text = f"<bdi>{escape(record.publisher)}</bdi>{comma} {escape(record.year)}"
        return f'<p class="about">{flag}{text}</p>\n'

    def _matched(self, excerpt: Excerpt | None) -> str:
        if not excerpt:
            return ""
        words = " ".join(
            [f"<mark>{escape(w)}</mark>" if asked else escape(w) for w, asked in excerpt.words]
        )
        return (
            f'<p class="about matched"><i>{self._field(excerpt.field)}</i> '
            f'<abbr class="tag" title="{escape(excerpt.label)}">{escape(excerpt.tag)}</abbr> '
            f"<bdi>{words}</bdi></p>"
        )

    def _findings(self, row: rows.ResultRow, address: str) -> str:
        if not self._selection.staff:
            return ""
        if fault := row.fault:
            query = escape(urlencode({"finding": fault.rule, "tag": fault.tag}))
            place = f'<span class="tag">{escape(fault.tag)} {escape(fault.where)}</span>'
            cell = f'<a href="{address}edit/?{query}">{self._mend} {place}</a>'
        else:
            counts = (
                ("error", self._errors, row.record.error_count),
                ("warning", self._warnings, row.record.warning_count),
            )
            cell = " ".join(
                f'<span class="count {severity}" title="{title}">{count}</span>'
                for severity, title, count in counts
                if count
            )
        return f'<td class="unbroken">{cell}</td>\n'

    def _changed(self, row: rows.ResultRow) -> str:
        if self._selection.sort != "changed":
            return ""
        moment = row.record.updated_at.replace(tzinfo=UTC).astimezone(self._time_zone)
        return f'<br><time datetime="{moment.isoformat()}">{self._day(moment.date())}</time>'


def _documents(count: int) -> str:
    if count == rows.MOST_DOCUMENTS:
        text = _("%(shown)s documents or more") % {"shown": grouped(count)}
    else:
        text = ngettext("%(count)s document", "%(count)s documents", count) % {"count": count}
    return f'<span class="flag">{escape(text)}</span> ' if count else ""
