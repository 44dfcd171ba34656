"""Numbers for the records made here. Call inside `writing()`."""

from collections.abc import Collection, Iterator
from itertools import chain

from django.db.models.functions import Substr
from django.utils.translation import gettext as _

from catalog.core.errors import RefusedError
from catalog.models import PendingRecord, StoredLink, StoredRecord
from rules.values.checksums import whole_number

_FIRST, _LAST = 90_000_001, 99_999_999


def free_numbers(reserved: Collection[str] = ()) -> Iterator[str]:
    """Yield record numbers that have never been used, and that no link or draft is waiting for."""
    local = StoredRecord.with_deleted.filter(number__gte=str(_FIRST), number__lt=":")
    # Numbers of nine digits sort among ours, and are none of them.
    local = local.alias(ninth=Substr("number", 9, 1)).filter(ninth__in=("", "-"))
    highest = local.order_by("-number").values_list("number", flat=True).first()
    held = set(PendingRecord.objects.filter(draft__record=None).values_list("number", flat=True))
    start = int(whole_number(highest)) + 1 if highest else _FIRST
    # An imported number at the very top must not use up all those below it.
    for candidates in (range(start, _LAST + 1), range(_FIRST, start)):
        for number in map(str, candidates):
            used = candidates.stop == start and local.filter(number__startswith=number).exists()
            is_taken = used or number in reserved or number in held
            if not (is_taken or StoredLink.objects.filter(target=number).exists()):
                yield number
    raise RefusedError(_("No record number is left."))


def next_part_number(parent: str) -> str:
    parts = StoredRecord.with_deleted.filter(number__gt=f"{parent}-", number__lt=f"{parent}.")
    last = parts.order_by("-number").values_list("number", flat=True).first()
    rank = int(last[-3:]) + 1 if last else 1
    if rank > 999:
        raise RefusedError(_("A record can have no more than 999 parts."))
    return f"{parent}-{rank:03}"


def free_inner_part_number(parent: str, reserved: Collection[str]) -> str:
    """A number for an imported ANL within an ANL, far from those that other parts will bring."""
    parts = StoredRecord.with_deleted.filter(number__gt=f"{parent}-", number__lt=f"{parent}.")
    used = set(parts.values_list("number", flat=True))
    for rank in chain(range(501, 1000), range(500, 0, -1)):
        number = f"{parent}-{rank:03}"
        if number not in used and number not in reserved:
            return number
    raise RefusedError(_("A record can have no more than 999 parts."))
