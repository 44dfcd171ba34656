"""Keeps a small catalogue as this release stores it: `python -m tests.operations.released.make`.

The records are the demo's. A folder that has been released is never made again.
"""

import gzip
import tempfile
import tomllib
from pathlib import Path

from tests.sites import Site

_FILL = """
from django.contrib.auth.models import User
from catalog.actions.delete_record import delete_record
from catalog.workflow.actions.discuss import add_comment, assign
from catalog.workflow.actions.keep_template import save_template
from catalog.accounts.actions.keep_token import issue_token
from tests.catalog.helpers import merge, row
from catalog.campaigns.actions.start_campaign import start_campaign
from catalog.campaigns.origin import Origin
from tests.catalog.workflow.teamwork import (
    approved, drafted, new_book, new_person, submitted, team, with_line, workflow
)
from tests.factories import W, edit, load_demo, member, person

load_demo()
reviewer = User.objects.get(username="reviewer")
contributor = member("contributor", username="contributor")
edit("90000001", f"100 ## {W} $a Olympio", without=["100"], user=reviewer)
merge(person("Doublon"), person("Doublet"), reviewer)
delete_record(reviewer, person("Supprimé"), 1)
submitted(contributor, with_line("90000001", "600 ## $a Brouillon"), "90000001")
drafted(contributor, with_line("90000002", "600 ## $a En cours"), "90000002")
add_comment(reviewer, row("90000001"), "À vérifier")
assign(reviewer, row("90000002"), contributor, "À compléter")
save_template(reviewer, row("90000001"), "Écrivain")
issue_token(reviewer, "moissonneur")
musician = member("cataloguer", username="musician", email="musician@example.org")
workflow(team("Musique", musician), team("Autorités", reviewer), types=["PEP"], validates=True)
composer = submitted(contributor, new_person("Brouillon")).pending.number
approved(musician, submitted(contributor, new_book("Brouillon", f"100 ## $3 {composer} $4 0070")))
start_campaign(reviewer, Origin({"severity": "error"}), "Erreurs", "À corriger", [contributor])
"""
_COUNTED = [
    "auth_user",
    *("catalog_record", "catalog_revision", "catalog_draft", "catalog_comment"),
    *("catalog_assignment", "catalog_recordtemplate", "catalog_token", "catalog_job"),
    *("catalog_team_members", "catalog_workflowstep", "catalog_approval", "catalog_draft_needs"),
    *("catalog_pendingrecord", "catalog_campaignitem"),
]

project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
folder = Path(__file__).parent / project["version"]
folder.mkdir()
with tempfile.TemporaryDirectory() as home:
    site = Site(home)
    site.add_users("reviewer")
    site.python(_FILL)
    site.run("worker", "--once")
    site.run("backup", folder / "backup.jsonl.gz")
    site.run("export_records", "--format=text", "--output", folder / "records.txt")
    (folder / "rows.txt").write_text("".join(f"{t} {site.count(t)}\n" for t in _COUNTED))
    site.rows(f"VACUUM INTO '{home}/whole'")
    (folder / "catalog.sqlite3.gz").write_bytes(gzip.compress(Path(home, "whole").read_bytes()))
