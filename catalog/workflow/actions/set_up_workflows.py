"""An administrator's changes to teams and workflows. Waiting submissions follow each one."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from django.contrib.auth.models import User
from django.db.models import Max
from django.utils.translation import gettext as _

from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.models import Team, Workflow, WorkflowStep
from catalog.workflow.actions.reroute import reroute_all


@contextmanager
def _setting_up(user: User | None) -> Iterator[None]:
    permissions.require(user, permissions.ADMINISTER)
    with writing():
        yield
    reroute_all(user)


def _require_own_name(row: Team | Workflow) -> None:
    names = type(row).objects.exclude(pk=row.pk or 0).values_list("name", flat=True)
    if row.name.casefold() in map(str.casefold, names):
        raise RefusedError(_("This name is already in use."))


def save_team(user: User | None, team: Team, members: Iterable[User]) -> Team:
    with _setting_up(user):
        _require_own_name(team)
        team.save()
        team.members.set(members)
    return team


def delete_team(user: User | None, team: Team) -> None:
    with _setting_up(user):
        using = Workflow.objects.filter(steps__team=team).first() or team.covering_workflows.first()
        if using:
            message = _("The workflow “%(name)s” uses this team. Change that workflow first.")
            raise RefusedError(message % {"name": using})
        team.delete()


def save_workflow(
    user: User | None, workflow: Workflow, steps: Sequence[Team], author_teams: Iterable[Team] = ()
) -> Workflow:
    with _setting_up(user):
        _require_own_name(workflow)
        if not steps:
            raise RefusedError(_("A workflow needs at least one step."))
        if not workflow.pk:
            workflow.position = (Workflow.objects.aggregate(last=Max("position"))["last"] or 0) + 1
        workflow.save()
        workflow.author_teams.set(author_teams)
        workflow.steps.all().delete()
        WorkflowStep.objects.bulk_create(
            WorkflowStep(workflow=workflow, position=position, team=team)
            for position, team in enumerate(steps)
        )
    return workflow


def move_up(user: User | None, workflow: Workflow) -> None:
    with _setting_up(user):
        ordered = list(Workflow.objects.all())
        if workflow in ordered[1:]:
            at = ordered.index(workflow)
            ordered.insert(at - 1, ordered.pop(at))
        for position, each in enumerate(ordered):
            each.position = position
        Workflow.objects.bulk_update(ordered, ["position"])


def delete_workflow(user: User | None, workflow: Workflow) -> None:
    with _setting_up(user):
        workflow.delete()
