"""Teams, the workflows that they take part in, and their approvals."""

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _


class Team(models.Model):
    name = models.CharField(max_length=100, unique=True)
    members = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="teams")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class ChangeKind(models.TextChoices):
    CREATING = "creating", _("Creating a record")
    CHANGING = "changing", _("Changing a record")
    CHANGING_VALIDATED = "changing-validated", _("Changing a validated authority")
    VALIDATING = "validating", _("Validating an authority")


class Workflow(models.Model):
    """The teams that have to approve some changes, in order."""

    name = models.CharField(max_length=100, unique=True)
    # Of two workflows that cover a change alike, the one with the lower position applies.
    position = models.PositiveIntegerField(default=0)
    # The types of record that it covers. Empty: all of them.
    types = models.JSONField(default=list)
    changes = models.JSONField(default=list)
    # It covers the authors who have one of these roles or are in one of these teams. With neither,
    # it covers everyone.
    roles = models.JSONField(default=list)
    author_teams = models.ManyToManyField(Team, related_name="covering_workflows")
    # Whether an authority is validated by its last approval.
    validates = models.BooleanField(default=False)

    class Meta:
        ordering = ["position", "pk"]

    def __str__(self) -> str:
        return self.name


class WorkflowStep(models.Model):
    workflow = models.ForeignKey(Workflow, on_delete=models.CASCADE, related_name="steps")
    position = models.PositiveIntegerField()
    team = models.ForeignKey(Team, on_delete=models.PROTECT, related_name="steps")

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return str(self.team)


class Approval(models.Model):
    """One person's approval of a submission as it stands. It goes if the submission is returned
    or taken back, and a comment keeps its trace."""

    draft = models.ForeignKey("Draft", on_delete=models.CASCADE, related_name="approvals")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.PROTECT, related_name="+")
    # The team whose step it decided, if this draft had that step.
    team = models.ForeignKey(Team, null=True, on_delete=models.SET_NULL, related_name="+")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["draft", "user"], name="approves_once")]

    def __str__(self) -> str:
        return f"{self.user_id} on {self.draft_id}"
