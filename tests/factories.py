"""Users and small valid records, made through the product's own write path."""

import factory
from django.contrib.auth.models import User

from catalog.accounts.roles import give_role
from catalog.actions.import_records import import_records
from catalog.actions.save_record import create_record, save_record
from catalog.core.permissions import Role
from catalog.core.tables import tables
from catalog.management.demo import DEMO
from catalog.models import Profile, StoredRecord
from catalog.storage.reading import content_of
from rules import Record, Zone, read_records
from rules.editing.skeletons import new_record
from rules.formats.text import format_zone, parse_zone

PASSWORD = "correct horse battery"
W = "$w ....b....."
MEDIA = {"IMP": "$a txt $b n", "SON": "$a prm $b s", "IA": "$a tdi $b v"}


class UserFactory(factory.django.DjangoModelFactory):
    class Meta:
        model = User

    username = factory.Sequence(lambda n: f"user{n}")
    password = factory.django.Password(PASSWORD)


def member(role, review_types=(), **fields):
    """A user with one of the five roles, by its name."""
    user = UserFactory(**fields)
    give_role(user, Role(role))
    Profile.objects.create(user=user, review_types=list(review_types))
    return user


def content(type_code, *lines, document="IMP", positions=None):
    """A record of this type with these zones. `positions` sets its 008: {59: "a"}."""
    blank = new_record(tables(), tables().kind_named(type_code, document))
    zones = [parse_zone(line) for line in lines]
    if fixed := blank.control("008"):
        needed = {"TUM": {18: "sn "}, "MAR": {57: "2"}}.get(type_code, {})
        for at, text in (needed | (positions or {})).items():
            fixed = fixed[:at] + text + fixed[at + len(text) :]
        zones.insert(0, Zone.control("008", fixed))
    record = Record(blank.guide, tuple(zones))
    if fixed and not record.is_authority and not record.first("051"):
        record = record.with_zone_added(parse_zone(f"051 ## {MEDIA.get(document, MEDIA['IMP'])}"))
    return record


def create(type_code, *lines, **options):
    """Store a new record, and return its number."""
    return create_record(None, content(type_code, *lines, **options)).number


def person(name, *lines):
    """Someone who may be linked as an author and as a subject. `name` is `Hugo $m Victor`."""
    zones = ["045 ## $a a", f"100 ## {W} $a {name}", *lines]
    return create("PEP", *zones, positions={59: "a", 61: "010"})


def work(title, *lines, author=None):
    heading = [f"100 ## $3 {author}"] if author else []
    heading.append(f"145 {1 if author else 0}6 {W} $a {title}")
    return create("TIC", *heading, *lines, positions={61: "010"})


def stored(number):
    return content_of(StoredRecord.objects.get(number=number))


def lines(number, tag):
    return [format_zone(zone) for zone in stored(number).all(tag)]


def edit(number, *added, without=(), user=None, **options):
    """Save the record with the zones of the `without` tags removed and these lines added."""
    typed = stored(number)
    typed = typed.with_zones(zone for zone in typed.zones if zone.tag not in without)
    for line in added:
        typed = typed.with_zone_added(parse_zone(line))
    return save_record(
        user, number, typed, StoredRecord.objects.get(number=number).version, **options
    )


def load(*paths):
    return list(import_records(None, (e.record for path in paths for e in read_records(path))))


def load_demo():
    return load(*sorted(DEMO.glob("*.txt")))
