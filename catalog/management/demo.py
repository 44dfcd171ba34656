"""The demo: its records, and a team with work waiting for it."""

import secrets
from pathlib import Path

from catalog.accounts.actions.manage_users import create_user
from catalog.actions.import_records import import_records
from catalog.campaigns.actions.start_campaign import start_campaign
from catalog.campaigns.origin import Origin
from catalog.core.permissions import Role
from catalog.models import ChangeKind, Team, Workflow
from catalog.workflow.actions.send_record import send_new
from catalog.workflow.actions.set_up_workflows import save_team, save_workflow
from rules.formats import read_records
from rules.record import Record

DEMO = Path(__file__).parents[1] / "demo"
_INSTRUCTIONS = (
    "Each record has a deliberate error. Its note “Erreur volontaire” says how to mend it. "
    "Do so, then remove the note.\n"
    "Chaque notice a une erreur. Corrigez-la comme l’indique la note « Erreur volontaire », "
    "puis supprimez cette note."
)


def new_password() -> str:
    return secrets.token_urlsafe(12)


def _records_in(folder: Path) -> list[Record]:
    entries = (entry for path in sorted(folder.glob("*.txt")) for entry in read_records(path))
    return [entry.record for entry in entries if entry.record]


def load_records() -> int:
    return len(list(import_records(None, _records_in(DEMO))))


def set_up_team() -> dict[str, str]:
    """Give each role an account and some work. Return the passwords, by username."""
    passwords = {role.value: new_password() for role in Role}
    users = {role: create_user(None, role.value, passwords[role], role) for role in Role}
    contributor, cataloguer = users[Role.CONTRIBUTOR], users[Role.CATALOGUER]
    steps = [
        save_team(None, Team(name="Music"), [cataloguer]),
        save_team(None, Team(name="Authorities"), [users[Role.REVIEWER]]),
    ]
    works = Workflow(
        name="New musical works", types=["TUM"], changes=[ChangeKind.CREATING], validates=True
    )
    save_workflow(None, works, steps)
    for record in _records_in(DEMO / "submitted"):
        send_new(contributor, record, "", review=True)
    faulty, people = Origin({"severity": "error"}), [contributor, cataloguer]
    start_campaign(users[Role.REVIEWER], faulty, "Mend the errors", _INSTRUCTIONS, people)
    return passwords
