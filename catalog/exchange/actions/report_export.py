"""Keeps the report of a long download while it is being sent."""

from collections.abc import Iterable, Iterator
from datetime import timedelta

from django.utils import timezone

from catalog.core.database import writing
from catalog.exchange.exporting import ExportChunk
from catalog.models.exchange import ExportReport
from rules.reporting.causes import pack_cause

KEPT_FOR = timedelta(days=1)
MOST_NAMED = 1000
_CHUNKS_BETWEEN_SAVES = 20


def reported(chunks: Iterable[ExportChunk], owner: str, format: str) -> Iterator[bytes]:
    """Yield an export's bytes and keep its report, which is `finished` after the last byte."""
    with writing(exclusive=False):
        ExportReport.objects.filter(updated_at__lt=timezone.now() - KEPT_FOR).delete()
        report = ExportReport.objects.create(owner=owner, format=format)
    for rank, (data, written, left_out) in enumerate(chunks, 1):
        report.written += written
        report.left_out_count += len(left_out)
        for each in left_out[: MOST_NAMED - len(report.left_out)]:
            report.left_out.append(each._asdict() | {"cause": pack_cause(each.cause)})
        if left_out or rank % _CHUNKS_BETWEEN_SAVES == 0:
            _save(report)
        yield data
    report.finished = True
    _save(report)


def _save(report: ExportReport) -> None:
    with writing(exclusive=False):
        report.save()
