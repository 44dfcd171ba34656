"""The figures of the page and of its CSV, as one viewer may see them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Set
from datetime import timedelta
from heapq import nlargest
from operator import attrgetter
from statistics import median
from typing import NamedTuple, TypeVar

from django.utils.translation import gettext as _

from catalog.accounts.roles import users_who_may
from catalog.activity.anonymity import anonymous_teams
from catalog.activity.forms import ActivityForm, type_labels
from catalog.activity.work import (
    Contribution,
    Measure,
    WaitingRecord,
    decisions,
    minutes_in,
    saves,
    waiting_records,
)
from catalog.core import permissions
from catalog.models import Team
from catalog.web.filters import name

Key = TypeVar("Key")
Item = TypeVar("Item")
_Work = list[Contribution]
LISTED_WAITS = 5


class RecordCount(NamedTuple):
    """A number of records, and for reviews, the minutes that they waited."""

    records: int
    median_wait: int | None
    longest_wait: int | None

    @classmethod
    def of(cls, records: int, waits: Iterable[timedelta | None]) -> "RecordCount":
        minutes = [minutes_in(wait) for wait in waits if wait is not None]
        if not minutes:
            return cls(records, None, None)
        return cls(records, int(median(minutes)), max(minutes))


class ActivityLine(NamedTuple):
    key: str
    label: str
    counts: list[RecordCount | None]
    """One for each measure, or one for what is waiting. None is a figure that is withheld."""


def _grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> defaultdict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


class ActivityReport:
    def __init__(self, form: ActivityForm) -> None:
        self.form, self.months = form, form.months
        self.type, self.team, self.person = map(form.cleaned_data.get, ("type", "team", "person"))
        self.members: dict[str, set[int]] = defaultdict(set)
        self.teams_of: dict[int, list[str]] = defaultdict(list)
        for team, person in Team.members.through.objects.values_list("team__name", "user"):
            self.members[team].add(person)
            self.teams_of[person].append(team)
        self.work = [
            each
            for source in (saves, decisions)
            for each in source(self.months)
            if self.type in ("", each.type) and self.person in ("", each.person)
        ]
        self.queue = [each for each in waiting_records() if self.type in ("", each.type)]

    def total(self) -> list[ActivityLine]:
        return [self._line("", _("Whole period"), self.work)]

    def by_month(self) -> list[ActivityLine]:
        work = _grouped(self.work, attrgetter("month"))
        return [self._line(str(month), month.label, work[month]) for month in self.months]

    def by_type(self) -> list[ActivityLine]:
        # The lines are those of the whole catalogue, as a missing one would tell of a team.
        work, labels = _grouped(self.work, attrgetter("type")), type_labels()
        return [self._line(code, labels.get(code, ""), work[code]) for code in sorted(work)]

    def by_team(self) -> list[ActivityLine]:
        # A decision keeps the name that its team had then.
        names = {*self.form.teams, *(each.step for each in self.work if each.step)}
        shown = [self.team] if self.team else sorted(names, key=str.casefold)
        measures = [self._team_counts(each) for each in _by_measure(self.work)]
        return [ActivityLine(team, team, [count(team) for count in measures]) for team in shown]

    def by_person(self) -> list[ActivityLine]:
        in_team = (each for each in self.work if not self.team or self.team in self._teams(each))
        work = _grouped(in_team, attrgetter("person"))
        return [
            ActivityLine(str(pk), name(user), [_count(each) for each in _by_measure(work[pk])])
            for pk, user in self.form.people.items()
            if pk in work or pk == (self.person or self.form.viewer.pk)
        ]

    def waiting(self) -> list[ActivityLine]:
        """What waits now, whatever the period: all of it, then at each team's step."""
        if self.person:
            return []
        steps = _grouped(self.queue, attrgetter("step"))
        deciders = set(users_who_may(permissions.CHANGE).values_list("pk", flat=True))
        teams = Team.objects.filter(steps__isnull=False).distinct().values_list("name", flat=True)
        may_see = self._may_see({team: self.members[team] & deciders for team in teams}, deciders)
        lines = [
            ActivityLine(team, team, [_count_waiting(steps[team]) if may_see(team) else None])
            for team in teams
            if self.team in ("", team)
        ]
        if self.team:
            return lines
        return [ActivityLine("", _("All steps"), [_count_waiting(self.queue)]), *lines]

    def waiting_longest(self) -> list[WaitingRecord]:
        if self.team and not any(line.counts[0] for line in self.waiting()):
            return []
        records = (each for each in self.queue if self.team in ("", each.step))
        return nlargest(LISTED_WAITS, records, key=attrgetter("wait"))

    def _line(self, key: str, label: str, work: _Work) -> ActivityLine:
        counts = [
            self._team_counts(each)(self.team) if self.team else _count(each)
            for each in _by_measure(work)
        ]
        return ActivityLine(key, label, counts)

    def _teams(self, contribution: Contribution) -> list[str]:
        return [contribution.step] if contribution.step else self.teams_of[contribution.person]

    def _team_counts(self, work: _Work) -> Callable[[str], RecordCount | None]:
        """Each team's share of one figure. Every figure of a team's comes from here."""
        shares = defaultdict(list)
        for each in work:
            for team in self._teams(each):
                shares[team].append(each)
        people = {team: {each.person for each in share} for team, share in shares.items()}
        may_see = self._may_see(people, {each.person for each in work})
        return lambda team: _count(shares[team]) if may_see(team) else None

    def _may_see(self, teams: dict[str, set[int]], everyone: Set[int]) -> Callable[[str], bool]:
        viewer = self.form.viewer.pk
        if self.form.sees_all or everyone <= {viewer}:
            return lambda team: True
        return anonymous_teams(teams, everyone, viewer).__contains__


def _by_measure(work: _Work) -> list[_Work]:
    groups = _grouped(work, attrgetter("measure"))
    return [groups[measure] for measure in Measure]


def _count(work: _Work) -> RecordCount:
    """A record counts once in a month, however often it was saved or decided."""
    records = {(each.month, each.record) for each in work}
    return RecordCount.of(len(records), (each.wait for each in work))


def _count_waiting(records: list[WaitingRecord]) -> RecordCount:
    return RecordCount.of(len(records), (each.wait for each in records))
