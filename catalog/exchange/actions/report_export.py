"""Keeps the report of a download while it is being sent."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import timedelta

from django.utils import timezone

from catalog.core.small_writes import write_soon
from catalog.exchange.exporting import ExportChunk
from catalog.models.exchange import ExportReport
from rules.formats.writing import Dropped
from rules.reporting.causes import pack_cause

KEPT_FOR = timedelta(days=1)
STALLED_AFTER = timedelta(minutes=10)
MOST_NAMED = 1000
_CHUNKS_BETWEEN_SAVES = 20


def reported(chunks: Iterable[ExportChunk], owner: str, format: str) -> Iterator[bytes]:
    """Yield an export's bytes and keep its report, which is `finished` after the last byte."""
    report, subject = ExportReport(owner=owner, format=format), object()
    dropped: Counter[Dropped] = Counter()

    def begin() -> None:
        ExportReport.objects.filter(updated_at__lt=timezone.now() - KEPT_FOR).delete()
        report.save()

    def give_up() -> None:
        report.save()
        # Dated as a stalled one, so that its owner is told at once that it has stopped.
        ExportReport.objects.filter(pk=report.pk).update(updated_at=timezone.now() - STALLED_AFTER)

    write_soon(subject, begin)
    try:
        for rank, (data, written, left_out, places) in enumerate(chunks, 1):
            report.written += written
            dropped.update(places)
            report.left_out_count += len(left_out)
            for each in left_out[: MOST_NAMED - len(report.left_out)]:
                report.left_out.append(each._asdict() | {"cause": pack_cause(each.cause)})
            if left_out or rank % _CHUNKS_BETWEEN_SAVES == 0:
                write_soon(subject, report.save)
            yield data
        for (format_name, place), times in dropped.items():
            report.left_out.append({"format": format_name, "place": place, "times": times})
        report.finished = True
    finally:
        write_soon(subject, report.save if report.finished else give_up)
