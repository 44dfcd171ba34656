"""Why an action refused. Nothing has been changed when one of these is raised."""

from django.utils.translation import gettext as _

from rules.editing.reconciling import Conflict
from rules.errors import VedetteError


class RefusedError(VedetteError):
    """The action cannot be done; the message says why."""


class ReviewRequiredError(RefusedError):
    """This user may submit the change, but not publish it."""

    def __init__(self, workflow: str = "", can_be_submitted: bool = True) -> None:
        if not workflow:
            message = _("This change has to be submitted for review.")
        elif can_be_submitted:
            message = _("This change has to be submitted to the workflow “%(name)s”.")
        else:
            message = _(
                "The workflow “%(name)s” covers your changes to this record, and this one cannot "
                "be submitted. Ask a reviewer whom that workflow does not cover."
            )
        super().__init__(message % {"name": workflow})


class StaleVersionError(RefusedError):
    """The record has changed since the version that this change was made on."""

    def __init__(self, version: int, conflicts: list[Conflict] | None = None) -> None:
        super().__init__(_("The record has been changed by someone else in the meantime."))
        self.version, self.conflicts = version, conflicts or []
