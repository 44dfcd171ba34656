"""The records linked to one record, at either end, in named groups that are read page by page."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from django.utils.translation import gettext as _

from catalog.browse.link_index import COUNT_LIMIT, LinkRun, Sources, roles_at
from catalog.browse.link_names import PARTS, LinkKind, Name, incoming_names, own_name
from catalog.browse.numbered_members import numbered_members, offset_of
from catalog.core.tables import tables
from catalog.models import StoredRecord
from catalog.queries.links import numbers_of, parts_of
from catalog.storage.reading import resolve
from catalog.web.paging import END, START, Cursor, keyset_page
from rules.display import zones
from rules.display.records import confidential_tags, link_sort_key
from rules.links.elements import links_in
from rules.links.roles import LinkRole
from rules.record import Record

FIRST, LAST = "first", "last"
FROM = "after.0."
"""Before a filing key, makes the cursor of the page that starts there."""
CURSOR = re.compile(r"first|last|[0-9]{1,9}|(?:after|before)\.[0-9]{1,18}\.[^\0]{0,300}")


@dataclass
class Member:
    number: str
    text: str = ""
    """The heading as the link copied it, shown when the record is not in the catalogue."""
    title: str = ""
    """A work's heading without its author's, where that goes without saying."""
    note: str = ""
    record: StoredRecord | None = None
    expandable: bool = False
    details: list[str] = field(default_factory=list)
    sort_key: str = ""
    volume: str = ""
    """Its number in a collection or a set."""


class Steps(NamedTuple):
    """The cursors of the pages on either side, where there are any."""

    previous: str = ""
    next: str = ""


@dataclass
class Group:
    """Links of one name: `listed` in the record itself, or found in `runs` of the links to it."""

    name: Name
    listed: list[Member] = field(default_factory=list)
    runs: list[LinkRun] = field(default_factory=list)
    count: int = 0
    overflows: bool = False
    members: list[Member] = field(default_factory=list)
    """The page that has been read, if any."""
    steps: Steps = field(default_factory=Steps)
    by_number: bool = False
    """The members are in the order of their numbers, and not in filing order."""
    too_long_to_number: bool = False


def slice_at(length: int, size: int, at: str) -> tuple[slice, Steps]:
    """The slice for one page of a list in memory, whose cursors are offsets."""
    last = max(length - 1, 0) // size * size
    start = last if at == LAST else min(int(at), last) if at.isdigit() else 0
    previous = str(max(start - size, 0)) if start else ""
    following = str(start + size) if start + size < length else ""
    return slice(start, start + size), Steps(previous, following)


class Neighbours:
    """The records linked to one record, of which the user may see `content`. Links with `via`,
    the record from which this one was reached, are left out."""

    def __init__(
        self,
        record: StoredRecord,
        content: Record,
        *,
        confidential: bool,
        via: StoredRecord | None = None,
    ) -> None:
        self.record, self.content, self.confidential = record, content, confidential
        self.numbers = numbers_of(record)
        self._passed = {*self.numbers, *(numbers_of(via) if via else ())}
        self._sources = Sources(record, via)

    def groups(self, key: str = "") -> list[Group]:
        """Every group, or the one with this key; counted, but not yet read."""
        found = [*self._own(), *self._family(), *self._incoming()]
        found = [group for group in found if key in ("", group.name.key)]
        indexed = [group for group in found if group.runs]
        for group in found:
            group.count = len(group.listed)
        for group, count in zip(
            indexed, self._sources.counts([group.runs for group in indexed]), strict=True
        ):
            group.count, group.overflows = min(count, COUNT_LIMIT), count > COUNT_LIMIT
        order = list(LinkKind)
        return sorted(
            (group for group in found if group.count),
            key=lambda g: (order.index(g.name.kind), bool(g.runs), -g.count if g.runs else 0),
        )

    def read(self, groups: Sequence[Group], size: int, at: str = FIRST) -> None:
        """Give each group its page at this cursor."""
        listed = [group for group in groups if group.listed]
        for group in listed:
            page, group.steps = slice_at(len(group.listed), size, at)
            group.members = group.listed[page]
        waiting = [member for group in listed for member in group.members if not member.record]
        records = resolve(member.number for member in waiting)
        for member in waiting:
            member.record = records.get(member.number)
        for group in groups:
            if group.name.numbered_by:
                self._read_numbered(group, size, at)
        self._read_runs([group for group in groups if group.runs and not group.by_number], size, at)

    def _read_numbered(self, group: Group, size: int, at: str) -> None:
        found = numbered_members(group.runs, group.name.numbered_by)
        if found is None:
            group.too_long_to_number = True
            return
        found = [(id_, volume) for id_, volume in found if id_ not in self._sources.left_out]
        if any(volume for _id, volume in found):
            if at.startswith(FROM):
                at = str(offset_of(found, at.removeprefix(FROM)))
            page, group.steps = slice_at(len(found), size, at)
            records = StoredRecord.objects.in_bulk([id_ for id_, _volume in found[page]])
            group.members = [
                Member(records[id_].number, record=records[id_], volume=volume)
                for id_, volume in found[page]
                if id_ in records
            ]
            group.count, group.overflows, group.by_number = len(found), False, True

    def _read_runs(self, groups: Sequence[Group], size: int, at: str) -> None:
        way, *place = at.split(".", 2)
        cursor = END if way == LAST else START
        if place:
            cursor = Cursor(place[1], int(place[0]), backwards=way == "before")
        found = self._sources.read([group.runs for group in groups], size + 1, cursor)
        pages = [keyset_page(cursor, each, size) for each in found]
        records = StoredRecord.objects.in_bulk({id_ for page in pages for id_ in page.rows})
        for group, (ids, previous, following) in zip(groups, pages, strict=True):
            if place and not (previous if cursor.backwards else ids):
                # The cursor has run off one end: show a full page of that end.
                self._read_runs([group], size, FIRST if cursor.backwards else LAST)
                continue
            shown = [records[id_] for id_ in ids if id_ in records]
            group.members = [Member(record.number, record=record) for record in shown]
            group.steps = Steps(
                f"before.{previous.id}.{previous.key}" if previous else "",
                f"after.{following.id}.{following.key}" if following else "",
            )

    def _own(self) -> Collection[Group]:
        rules, kind = tables(), self.record.kind
        groups: dict[str, Group] = {}
        seen = set()
        for link in links_in(rules, self.content):
            zone = self.content.zones[link.zone]
            name = own_name(kind, zone, link)
            parts = zones.parts(rules, kind, zone)
            text = next((part.text for part in parts if part.number == link.number), "")
            # What was typed beside a link between authorities, such as a period.
            typed = [p.text for p in parts if not p.number] if self.record.is_authority else []
            note = "".join(typed).strip(" ,.")
            if link.number not in self._passed and (name.key, link.number, note) not in seen:
                seen.add((name.key, link.number, note))
                member = Member(
                    link.number, text, note=note, sort_key=link_sort_key(rules, kind, zone)
                )
                groups.setdefault(name.key, Group(name)).listed.append(member)
        # A document names its authors and subjects in an order that has a meaning.
        for group in groups.values() if self.record.is_authority else ():
            group.listed.sort(key=lambda member: member.sort_key)
        return groups.values()

    def _family(self) -> list[Group]:
        """A document's parts, or a part's document: they share a number instead of a link."""
        if self.record.is_authority:
            return []
        if parent := self.record.parent_number:
            name, numbers = Name("parent", LinkKind.PART, _("Part of")), [parent]
        else:
            name = Name(PARTS, LinkKind.PART, str(LinkKind.PART.label))
            numbers = list(parts_of(self.record.number).values_list("number", flat=True))
        return [Group(name, [Member(number) for number in numbers if number not in self._passed])]

    def _incoming(self) -> Collection[Group]:
        groups: dict[str, Group] = {}
        for run in roles_at(self.numbers):
            role = LinkRole.parse(run.role)
            if self.confidential or role.tag not in confidential_tags(tables(), role.kind.format):
                names, reciprocal = incoming_names(self.record.kind, role)
                for name in names:
                    groups.setdefault(name.key, Group(name)).runs.append(
                        run._replace(reciprocal=reciprocal)
                    )
        return groups.values()
