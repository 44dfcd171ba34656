"""Drafts and submissions, and the editor's form as a browser posts it."""

from lxml import html

from catalog.models import Draft, StoredRecord, Team, Workflow
from catalog.workflow.actions.keep_draft import keep_draft, new_tab
from catalog.workflow.actions.review_draft import approve_draft
from catalog.workflow.actions.set_up_workflows import save_team, save_workflow
from catalog.workflow.actions.submit_draft import submit_draft
from rules.formats.text import parse_zone
from tests.factories import W, content, stored


def with_line(number, line):
    return stored(number).with_zone_added(parse_zone(line))


def with_status(content, status):
    return content._replace(guide=content.guide[:6] + status + content.guide[7:])


def drafted(user, typed, number=None):
    record = StoredRecord.objects.get(number=number) if number else None
    return keep_draft(user, new_tab(), record, record.version if record else 0, typed, {})


def submitted(user, typed, number=None):
    return submit_draft(user, drafted(user, typed, number).pk)


def new_person(name, *lines):
    zones = ["045 ## $a a", f"100 ## {W} $a {name}", *lines]
    return content("PEP", *zones, positions={59: "a", 61: "010"})


def new_music(title, composer=None):
    zones = [f"100 ## $3 {composer}"] if composer else []
    zones.append(f"144 {1 if composer else 0}# {W} $a {title}")
    return content("TUM", *zones, positions={61: "010"})


def new_book(title, *lines):
    return content("MON", *lines, f"245 1# $a {title}")


def team(name, *members):
    return save_team(None, Team(name=name), members)


def workflow(*steps, name="Works", changes=("creating",), types=(), teams=(), **columns):
    row = Workflow(name=name, changes=list(changes), types=list(types), **columns)
    return save_workflow(None, row, steps, teams)


def fresh(draft):
    return Draft.objects.get(pk=draft.pk)


def approved(user, draft):
    """Approve the step that a draft waits at now. The record, if that publishes it."""
    return approve_draft(user, draft.pk, fresh(draft).serial)


def section(response, name):
    return " ".join(html.fromstring(response.text).get_element_by_id(name).text_content().split())


def form_in(response):
    fields = dict(html.fromstring(response.text).get_element_by_id("editor").form_values())
    # A browser drops the line break that opens a text area; lxml does not.
    return {name: value.removeprefix("\n") for name, value in fields.items()}


def text_form(client, url):
    """The fields of the editor at `url`, once switched to text mode."""
    return form_in(client.post("/editor/mode/", form_in(client.get(url))))
