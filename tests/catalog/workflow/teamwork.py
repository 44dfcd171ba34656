"""Drafts and submissions, and the editor's form as a browser posts it."""

from lxml import html

from catalog.models import StoredRecord
from catalog.workflow.actions.keep_draft import keep_draft, new_tab
from catalog.workflow.actions.review_draft import submit_draft
from rules.formats.text import parse_zone
from tests.factories import stored


def with_line(number, line):
    return stored(number).with_zone_added(parse_zone(line))


def with_status(content, status):
    return content._replace(guide=content.guide[:6] + status + content.guide[7:])


def drafted(user, typed, number=None):
    record = StoredRecord.objects.get(number=number) if number else None
    return keep_draft(user, new_tab(), record, record.version if record else 0, typed, {})


def submitted(user, typed, number=None):
    return submit_draft(user, drafted(user, typed, number).pk)


def form_in(response):
    fields = dict(html.fromstring(response.text).get_element_by_id("editor").form_values())
    # A browser drops the line break that opens a text area; lxml does not.
    return {name: value.removeprefix("\n") for name, value in fields.items()}


def text_form(client, url):
    """The fields of the editor at `url`, once switched to text mode."""
    return form_in(client.post("/editor/mode/", form_in(client.get(url))))
