"""What the other record says of a link survives every door that can touch it."""

import pytest
from lxml import html

from catalog.actions.delete_record import delete_record
from catalog.actions.merge_records import merge_records
from catalog.actions.restore_record import restore_record
from catalog.core.errors import StaleVersionError
from catalog.core.tables import tables
from catalog.models import Draft
from catalog.queries.proposals import InvalidRecordError, propose
from catalog.workflow.actions.review_draft import approve_draft
from rules.editing.merging import choices
from rules.links.reciprocals import Wording
from tests.catalog.helpers import authority, links, merge, row
from tests.catalog.workflow.teamwork import form_in, submitted, with_line
from tests.factories import edit, member, person, stored

pytestmark = pytest.mark.django_db


def wordings(number):
    return [zone.first("r") for zone in stored(number).zones if zone.first("3")]


def link(body, founder, own, other):
    edit(body, f"311 ## $r {own} $3 {founder}", wordings={("311", " ", founder): Wording(other)})


@pytest.fixture
def pair():
    body, founder = authority("ORG", "IRCAM"), person("Boulez")
    link(body, founder, "Fondé par", "Fondateur de")
    return body, founder


def opened(client, number, role="cataloguer", **changes):
    client.force_login(member(role))
    form = form_in(client.get(f"/records/{number}/edit/"))
    return form | {next(n for n in form if n.endswith(f".{end}")): v for end, v in changes.items()}


def choosing(response, side):
    return form_in(response) | {
        html.fromstring(response.text).xpath("//*[@type='radio']/@name")[0]: side
    }


def reword(founder, body, text):
    edit(founder, f"511 ## $r {text} $3 {body}", without=["511"])


@pytest.mark.parametrize("as_text", [False, True])
@pytest.mark.parametrize(("side", "kept"), [("mine", "Directeur de"), ("theirs", "Créateur de")])
def test_wording_changed_at_both_ends_is_put_to_the_user(client, pair, side, kept, as_text):
    body, founder = pair
    form = opened(client, body, answer="Directeur de")
    if as_text:
        form = form_in(client.post("/editor/mode/", form))
    reword(founder, body, "Créateur de")
    asked = client.post(f"/records/{body}/edit/", form)
    assert (asked.status_code, wordings(founder)) == (409, ["Créateur de"])
    assert client.post(f"/records/{body}/edit/", choosing(asked, side)).status_code == 302
    assert wordings(founder) == [kept]


def test_choice_does_not_cover_a_wording_that_came_after_it(client, pair):
    body, founder = pair
    form = opened(client, body, answer="Directeur de")
    reword(founder, body, "Créateur de")
    asked = client.post(f"/records/{body}/edit/", form)
    reword(founder, body, "Inventeur de")
    assert client.post(f"/records/{body}/edit/", choosing(asked, "mine")).status_code == 409
    assert wordings(founder) == ["Inventeur de"]


def test_wording_changed_since_a_submission_is_put_to_the_reviewer(client, pair):
    body, founder = pair
    client.post(f"/records/{body}/edit/", opened(client, body, "contributor", answer="Directeur"))
    reword(founder, body, "Créateur de")
    draft, reviewer = Draft.objects.get(), member("reviewer")
    with pytest.raises(StaleVersionError) as refusal:
        approve_draft(reviewer, draft.pk, draft.serial)
    chosen = {refusal.value.conflicts[0].key: "mine"}
    approve_draft(reviewer, draft.pk, draft.serial, "", chosen, refusal.value.version)
    assert wordings(founder) == ["Directeur"]


def test_wording_on_screen_follows_its_link_to_another_record(client, pair):
    body, founder = pair
    other = person("Berio")
    client.post(f"/records/{body}/edit/", opened(client, body, **{"3": other}))
    assert (wordings(founder), wordings(other)) == ([], ["Fondateur de"])


def test_restored_link_is_worded_as_before_at_both_ends(client, pair):
    body, founder = pair
    edit(body, without=["311"])
    client.force_login(member("cataloguer"))
    assert "Fondateur de" in client.get(f"/records/{body}/history/2/restore/").text
    restore_record(None, body, 2, 3)
    assert (wordings(body), wordings(founder)) == (["Fondé par"], ["Fondateur de"])


@pytest.mark.parametrize(
    ("side", "expected"),
    [("kept", ["Dirigé par", "Directeur de"]), ("absorbed", ["Fondé par", "Fondateur de"])],
)
def test_merge_keeps_the_chosen_wording_at_both_ends(pair, side, expected):
    absorbed, founder = pair
    kept = authority("ORG", "Institut")
    link(kept, founder, "Dirigé par", "Directeur de")
    (line,) = [c for c in choices(tables(), stored(kept), stored(absorbed)) if c.tag == "311"]
    assert line.mode == "one"
    merge_records(None, (kept, 2), (absorbed, 2), [line.names[side]])
    assert wordings(kept) + wordings(founder) == expected


def test_merge_keeps_the_only_wording_and_a_restore_brings_its_own(pair):
    absorbed, founder = pair
    kept = authority("ORG", "Institut", f"311 ## $3 {founder}")
    merge(kept, absorbed)
    assert wordings(kept) + wordings(founder) == ["Fondé par", "Fondateur de"]
    restore_record(None, absorbed, 2, row(absorbed).version)
    assert wordings(founder) == ["Fondateur de"] * 2


def test_merge_page_leaves_unticked_the_links_between_the_two(client):
    one = authority("ORG", "Ancien")
    other = authority("ORG", "Nouveau", f"301 1# $3 {one}")
    client.force_login(member("reviewer"))
    page = html.fromstring(client.get(f"/records/{one}/merge/{other}/").text)
    boxes = page.xpath("//td/label[contains(., '301')]/input")
    assert [box.checked for box in boxes] == [False, False]


def test_submitted_link_to_a_record_deleted_since_is_not_published():
    body, founder = authority("ORG", "IRCAM"), person("Boulez")
    draft = submitted(member("contributor"), with_line(body, f"311 ## $3 {founder}"), body)
    delete_record(None, founder, 1)
    with pytest.raises(InvalidRecordError, match=f"{founder} has been deleted"):
        approve_draft(member("reviewer"), draft.pk, draft.serial)
    assert links(body) == []


def test_name_typed_for_a_number_is_not_said_to_resolve_later():
    body = authority("ORG", "IRCAM")
    found = propose(row(body), stored(body), with_line(body, "311 ## $3 Boulez")).findings
    assert [each.rule for each in found] == ["link-number"]


def test_type_typed_over_is_said_to_stay():
    number = person("Boulez")
    typed = stored(number)._replace(guide=stored(authority("ORG", "IRCAM")).guide)
    (found,) = propose(row(number), stored(number), typed).findings
    assert "stays a PEP" in found.message()
