from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from catalog.activity.anonymity import anonymous_teams

PEOPLE = frozenset(range(8))


def test_teams_that_differ_by_one_person_are_not_both_shown():
    teams = {"wide": {1, 2, 3, 4}, "narrow": {1, 2, 3}, "pair": {5, 6}}
    assert anonymous_teams(teams, PEOPLE, viewer=0) == {"wide"}
    assert anonymous_teams(teams, PEOPLE, viewer=4) == {"wide", "narrow"}


def test_sharing_a_member_hides_neither_team():
    teams = {"one": {1, 2, 3}, "other": {3, 4, 5}}
    assert anonymous_teams(teams, PEOPLE, viewer=0) == {"one", "other"}


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.dictionaries(st.sampled_from("abcd"), st.sets(st.sampled_from(sorted(PEOPLE)))))
def test_no_sum_of_what_is_shown_leaves_one_colleague(teams):
    shown = [PEOPLE, *(teams[name] for name in anonymous_teams(teams, PEOPLE, viewer=0))]
    for weights in product((-1, 0, 1, 2), repeat=len(shown)):
        weighted = list(zip(weights, shown, strict=True))
        left = [p for p in PEOPLE - {0} if sum(w for w, people in weighted if p in people)]
        assert len(left) != 1
