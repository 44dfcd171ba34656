"""Comparing two versions, and bringing two people's edits together."""

from hypothesis import given, settings
from hypothesis import strategies as st

from rules.editing.comparison import differences
from rules.editing.reconciling import BOTH, MINE, THEIRS, reconcile
from rules.record import Zone
from tests.rules.building import RULES, authority, lines, with_008, zone

NOTES = [
    Zone(tag, "  ", (("a", f"note{n} text{n}"),))
    for n, tag in enumerate(["600", "600", "600", "610", "610", "612"])
]
BASE = authority("PEP").with_zones((*authority("PEP").zones, *NOTES))
actions = st.lists(st.sampled_from(["keep", "edit", "drop", "add"]), min_size=6, max_size=6)


def edited(steps, name, backwards):
    zones = []
    for n, (note, step) in enumerate(zip(NOTES, steps, strict=True)):
        if step != "drop":
            changed = note.with_subfields([("a", f"note{n} {name}")])
            zones.append(changed if step == "edit" else note)
        if step == "add":
            zones.append(Zone(note.tag, "  ", (("a", f"{name}{n}"),)))
    return BASE.with_zones((*BASE.zones[:3], *(reversed(zones) if backwards else zones)))


@settings(max_examples=300, derandomize=True, database=None, deadline=None)
@given(actions, actions, st.booleans(), st.booleans())
def test_no_edit_of_either_side_is_lost(my_steps, their_steps, i_reorder, they_reorder):
    mine, theirs = edited(my_steps, "mine", i_reorder), edited(their_steps, "theirs", they_reorder)
    result, conflicts = reconcile(RULES, BASE, mine, theirs, {})
    disputed = {z for conflict in conflicts for z in (conflict.mine, conflict.theirs)}
    base, my, their, kept = (set(record.zones) for record in (BASE, mine, theirs, result))
    assert (my | their) - base <= kept | disputed
    assert kept & base == my & their
    assert kept <= my | their
    assert len(kept) == len(result.zones)


def test_a_conflict_is_settled_either_way():
    base, mine, theirs = (authority("PEP", f"600 ## $a {text}") for text in "abc")
    _, (conflict,) = reconcile(RULES, base, mine, theirs, {})
    assert reconcile(RULES, base, mine, theirs, {conflict.key: MINE}) == (mine, [])
    assert reconcile(RULES, base, mine, theirs, {conflict.key: THEIRS}) == (theirs, [])
    both, _ = reconcile(RULES, base, mine, theirs, {conflict.key: BOTH})
    assert lines(both, "600") == ["600 ## $a c", "600 ## $a b"]


def test_a_zone_that_cannot_repeat_is_not_kept_twice():
    mine, theirs = (with_008(BASE, {12: country}) for country in ("de", "it"))
    _, (conflict,) = reconcile(RULES, BASE, mine, theirs, {})
    assert reconcile(RULES, BASE, mine, theirs, {conflict.key: BOTH})[1] == [conflict]
    assert not conflict.both


def test_copies_and_system_dates_make_no_conflict():
    base = authority("TIC", "321 3# $3 90000002 $9 100 $a Varda")
    mine = with_008(authority("TIC", "321 5# $3 90000002 $9 100 $a Varda"), {12: "fr"})
    theirs = with_008(authority("TIC", "321 3# $3 90000002 $9 100 $a Demy"), {6: "210101"})
    result, conflicts = reconcile(RULES, base, mine, theirs, {})
    assert conflicts == []
    assert (lines(result, "321")[0][:6], result.control("008")[12:14]) == ("321 5#", "fr")


def test_differences_go_down_to_the_subfield():
    old = authority("PEP", "603 ## $a Ixelles $b Paris", "610 ## $a Source")
    new = authority("PEP", "603 ## $a Bruxelles $b Paris").with_zone_added(zone("600 ## $a Note"))
    added, changed, removed = differences(old, new)
    assert (added.tag, added.old, removed.tag, removed.new) == ("600", None, "610", None)
    assert [piece.value for piece in changed.new if piece.changed] == ["Bruxelles"]


def test_a_moved_zone_is_told_from_a_changed_one():
    moved = BASE.with_zones((*BASE.zones[:3], *NOTES[1:], NOTES[0]))
    assert [(each.tag, each.moved) for each in differences(BASE, moved)] == [("600", True)]
