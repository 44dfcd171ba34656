"""The three ways of listing links, and what each shows beside a heading."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from catalog.browse.link_index import linked_through
from catalog.browse.link_names import HIERARCHY, WORKS, LinkKind
from catalog.browse.neighbours import FIRST, Group, Member, Neighbours, Steps, slice_at
from catalog.core.tables import tables
from catalog.queries.links import tags_marked
from catalog.storage.reading import contents
from rules.display.briefs import access_points, beyond_title
from rules.display.records import confidential_tags, public_part
from rules.schema.definitions import AUTHORITY


class Style(NamedTuple):
    name: str
    size: int
    """Records on a page of one group."""
    budget: int
    """Records shown at first, over all groups. The groups that do not fit start folded."""


LIST, TREE, GRAPH = Style("list", 20, 60), Style("tree", 30, 200), Style("graph", 8, 26)
STYLES = {style.name: style for style in (LIST, TREE, GRAPH)}
GROUPS_A_PAGE = 20


def unfold(
    neighbours: Neighbours, groups: Sequence[Group], style: Style, at: str = FIRST
) -> Sequence[Group]:
    """Read the page at the cursor `at` of as many groups as fit the style's budget."""
    room, opened = style.budget, []
    for group in groups:
        if (rows := min(group.count, style.size)) <= room:
            room -= rows
            opened.append(group)
    neighbours.read(opened, style.size, at)
    author = neighbours.record.heading.rstrip(".")
    for member in _members([group for group in opened if group.name.key == WORKS]):
        member.title = str(member.record).removeprefix(f"{author}. ")
    if style == LIST:
        _describe(opened, neighbours.confidential)
    elif style == TREE:
        _find_branches(opened, neighbours.confidential)
    else:
        for member in _members(opened):
            member.expandable = bool(member.record)
    return groups


def page_of_groups(groups: Sequence[Group], at: str) -> tuple[list[Group], Steps]:
    """One page of groups. The kinds take turns, so that none pushes the others off the page."""
    turns: Counter[LinkKind] = Counter()
    order = []
    for index, group in enumerate(groups):
        turns[group.name.kind] += 1
        order.append((turns[group.name.kind], index))
    page, steps = slice_at(len(groups), GROUPS_A_PAGE, at)
    return [groups[index] for index in sorted(index for _, index in sorted(order)[page])], steps


def _members(groups: Sequence[Group], kind: LinkKind | None = None) -> list[Member]:
    return [each for group in groups if kind in (None, group.name.kind) for each in group.members]


def _describe(groups: Sequence[Group], confidential: bool) -> None:
    rules = tables()
    documents = [(m, m.record) for m in _members(groups) if m.record and not m.record.is_authority]
    parts = {member.number for member in _members(groups, LinkKind.PART)}
    for (member, _), whole in zip(documents, contents([r for _, r in documents]), strict=True):
        content = whole if confidential else public_part(rules, whole)
        member.note = beyond_title(rules, content)
        if member.number in parts:
            member.details = access_points(rules, content)


def _find_branches(groups: Sequence[Group], confidential: bool) -> None:
    hidden = frozenset() if confidential else confidential_tags(tables(), AUTHORITY)
    for onward, back in (HIERARCHY, HIERARCHY[::-1]):
        members = [(m, m.record.pk) for m in _members(groups, onward) if m.record]
        own, others = (set(tags_marked(kind)) - hidden for kind in (onward, back))
        branching = linked_through({id_ for _, id_ in members}, own, others)
        for member, id_ in members:
            member.expandable = id_ in branching
