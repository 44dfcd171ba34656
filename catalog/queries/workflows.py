"""Which workflows a change meets, and the steps that it then has to pass."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from django.contrib.auth.models import User

from catalog.core import permissions
from catalog.models import Approval, ChangeKind, Team, Workflow


class ReviewStep(NamedTuple):
    """Who decides a step: a team, or else the reviewers of a type of record."""

    team: Team | None
    type: str = ""


class ReviewRoute(NamedTuple):
    """What a change needs before it is published."""

    workflows: tuple[Workflow, ...] = ()
    types: frozenset[str] = frozenset()
    """The types of record that one of those who approve has to be a reviewer of."""

    @classmethod
    def joining(cls, routes: Sequence["ReviewRoute"]) -> "ReviewRoute":
        workflows = dict.fromkeys(each for route in routes for each in route.workflows)
        return cls(tuple(workflows), frozenset().union(*(route.types for route in routes)))

    def steps_left(self, approvals: Sequence[Approval] = ()) -> list[ReviewStep]:
        decided = Counter(approval.team_id for approval in approvals)
        left = []
        for step in in_one_order(_steps_of(workflow) for workflow in self.workflows):
            team_id = step.team.pk if step.team else None
            decided[team_id] -= 1
            if decided[team_id] < 0:
                left.append(step)
        return left + [
            ReviewStep(None, code)
            for code in sorted(self.types)
            if not any(permissions.may(each.user, permissions.REVIEW, code) for each in approvals)
        ]


def _steps_of(workflow: Workflow) -> list[ReviewStep]:
    return [ReviewStep(step.team) for step in workflow.steps.select_related("team")]


def in_one_order(routes: Iterable[list[ReviewStep]]) -> list[ReviewStep]:
    """The steps of several routes, each route in its own order, and those in common only once.
    Teams come first, since a reviewer among them spares a step of reviewers."""
    left, steps = [list(route) for route in routes if route], []
    while left:
        step = min(
            (route[0] for route in left),
            key=lambda step: (not step.team, any(step in route[1:] for route in left)),
        )
        steps.append(step)
        left = [rest for route in left if (rest := route[1:] if route[0] == step else route)]
    return steps


class Author:
    """Someone who makes changes, as the workflows see them. It reads the workflows once."""

    def __init__(self, user: User) -> None:
        self.user = user
        self._workflows = list(Workflow.objects.all())
        self._is_covered: dict[Workflow, bool] = {}

    def workflows_met(
        self, type_code: str, kind: ChangeKind, *, validating: bool
    ) -> list[Workflow]:
        """The first workflow that covers a change, and the first that covers its validating."""
        met = self._first(type_code, kind)
        if not met and kind == ChangeKind.CHANGING_VALIDATED:
            met = self._first(type_code, ChangeKind.CHANGING)
        if validating and not (met and validates(met[0], ChangeKind.VALIDATING)):
            met += self._first(type_code, ChangeKind.VALIDATING)
        return met

    def _first(self, type_code: str, kind: ChangeKind) -> list[Workflow]:
        for each in self._workflows:
            is_of_type = type_code in each.types or not each.types
            if is_of_type and kind in each.changes and self._covers_me(each):
                return [each]
        return []

    def _covers_me(self, workflow: Workflow) -> bool:
        if workflow not in self._is_covered:
            teams = workflow.author_teams
            self._is_covered[workflow] = (
                not (workflow.roles or teams.exists())
                or permissions.role_of(self.user) in workflow.roles
                or teams.filter(members=self.user).exists()
            )
        return self._is_covered[workflow]


def validates(workflow: Workflow, kind: ChangeKind) -> bool:
    """Whether the workflow's teams have a reviewer's say in this kind of change."""
    return workflow.validates or kind in workflow.changes
