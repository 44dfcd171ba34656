"""Whether the teams of a workflow have the people to decide its steps."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from catalog.accounts.roles import users_who_may
from catalog.core import permissions
from catalog.models import Team, Workflow
from catalog.queries.workflows import ReviewStep


def deciding_members(team: Team) -> set[User]:
    return set(users_who_may(permissions.CHANGE).filter(teams=team))


def likely_steps(steps: list[ReviewStep]) -> list[ReviewStep]:
    """The steps as they are shown. Those of reviewers make one, less the types that a team is sure
    to settle because all its members review them."""
    teams = [deciding_members(step.team) for step in steps if step.team]

    def is_settled(code: str) -> bool:
        reviews = partial(permissions.may, permission=permissions.REVIEW, type_code=code)
        return any(members and all(map(reviews, members)) for members in teams)

    types = ", ".join(step.type for step in steps if not step.team and not is_settled(step.type))
    return [step for step in steps if step.team] + ([ReviewStep(None, types)] if types else [])


def staffing_warnings(workflow: Workflow) -> Iterator[str]:
    teams = [step.team for step in workflow.steps.select_related("team")]
    members = {team: deciding_members(team) for team in teams}
    for team in members:
        if not members[team]:
            message = _(
                "Nobody can decide the step of %(team)s: it has no active member who is a "
                "cataloguer or more."
            )
            yield message % {"team": team}
    staffed = [team for team in teams if members[team]]
    for size in range(2, len(staffed) + 1):
        for some in combinations(staffed, size):
            if len(set().union(*map(members.__getitem__, some))) < size:
                message = _(
                    "Nobody can decide one of the steps of %(teams)s: each step needs a different "
                    "person, and they have too few members."
                )
                yield message % {"teams": ", ".join(map(str, some))}
                return
