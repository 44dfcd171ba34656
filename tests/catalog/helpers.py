"""What the tests of the write path share."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection

from catalog.actions.import_records import import_records
from catalog.actions.merge_records import merge_records
from catalog.core.tables import tables
from catalog.models import Revision, StoredRecord
from rules import Zone
from rules.editing.merging import choices, default_selection
from rules.formats.text import parse_zone
from tests.factories import W, content, create, stored

HEADINGS = {"PEP": "100 ##", "ORG": "110 ##", "TUT": "141 ##", "TUM": "144 0#", "TIC": "145 06"}
HEADINGS |= {"RAM": "166 ##", "MAR": "123 ##", "GEO": "170 ##"}


def heading(type_code, name):
    return f"{HEADINGS[type_code]} {W} $a {name}"


def authority(type_code, name, *lines):
    use = {"RAM": "211", "GEO": "11 ", "MAR": "01 "}.get(type_code, "010")
    return create(type_code, heading(type_code, name), *lines, positions={61: use})


def music(title, *lines, author):
    zones = [f"100 ## $3 {author}", f"144 1# {W} $a {title}"]
    return create("TUM", *zones, *lines, positions={61: "010"})


def book(*lines, title="Essais", document="IMP"):
    return create("MON", f"245 1# $a {title}", *lines, document=document)


def foreign(number, type_code, *lines, prefix="OTHER"):
    """A record as another library would send it."""
    record = content(type_code, *lines, positions={61: "010"} if type_code in HEADINGS else None)
    return record.with_zone_added(Zone.control("001", f"{prefix}{number}"))


def receive(*records, **options):
    return [each.outcome for each in import_records(None, records, **options)]


def row(number):
    return StoredRecord.with_deleted.get(number=number)


def links(number, *tags):
    """The tag, first indicator and target of each link zone."""
    zones = [z for z in stored(number).zones if z.first("3") and (not tags or z.tag in tags)]
    return [(zone.tag, zone.indicators[0].replace(" ", "#"), zone.first("3")) for zone in zones]


def replaced(record, line):
    """The record with this zone in place of the first of its tag."""
    zone = parse_zone(line)
    return record.with_zone_replaced(record.zones.index(record.first(zone.tag)), zone)


def state():
    """Differs after any write."""
    records = StoredRecord.with_deleted.order_by("pk").values_list(
        "version", "deleted", "merged_into"
    )
    return list(records), Revision.objects.count()


def merge(kept, absorbed, user=None, versions=None):
    ours = stored(kept)
    selection = default_selection(tables(), choices(tables(), ours, stored(absorbed)), ours)
    one, other = versions or (row(kept).version, row(absorbed).version)
    return merge_records(user, (kept, one), (absorbed, other), selection)


def broken_rules(refusal):
    return {finding.rule for finding in refusal.value.findings}


def at_once(action, arguments):
    start = Barrier(len(arguments))

    def act(argument):
        start.wait()
        try:
            return action(argument)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(arguments)) as pool:
        return list(pool.map(act, arguments))
