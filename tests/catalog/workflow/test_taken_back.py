"""A submission is the team's to read only until its author takes it back."""

import pytest
from django.test import Client

from catalog.core.errors import RefusedError
from catalog.models import Assignment, Comment
from catalog.workflow.actions.discuss import assign
from catalog.workflow.actions.keep_draft import set_aside
from catalog.workflow.actions.review_draft import return_draft
from catalog.workflow.actions.submit_draft import submit_draft
from tests.catalog.workflow.teamwork import form_in, submitted, with_line
from tests.factories import member, person

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("way", ["withdrawn", "returned", "discarded"])
def test_what_is_typed_afterwards_is_private_until_submitted_again(client, way):
    author, reviewer, number = member("contributor"), member("reviewer"), person("Hugo")
    draft = submitted(author, with_line(number, "600 ## $a note"), number)
    url, desk = draft.get_absolute_url(), Client()
    api = f"/api/submissions/{draft.pk}"
    desk.force_login(author)
    client.force_login(reviewer)
    assign(author, draft, reviewer, "")
    if way == "returned":
        return_draft(reviewer, draft.pk, draft.serial, "Sources")
        assert "Sources" in client.get(url).text
    else:
        set_aside(author, draft.pk, discard=way == "discarded")
        assert client.get(url).status_code == 404
        set_aside(author, draft.pk, discard=False)
    form = form_in(desk.get(url + "edit/"))
    (name,) = (name for name, value in form.items() if value == "Hugo")
    desk.post("/editor/check/", form | {name: "Zzprivate"})
    desk.post(url + "discuss/", {"text": "Zzprivate"})
    Assignment.objects.update(done=False)

    decision = {"decision": "return", "serial": draft.serial, "comment": "Mes mots"}
    seen = [client.get(each) for each in (url, api, "/", f"/records/{number}/")]
    seen += [client.post(url + "decide/", decision)]
    seen += [client.post(url + "discuss/", {"text": "Mes mots"})]
    assert [each.status_code for each in seen] == [404, 404, 200, 200, 409, 404]
    assert not any("Zzprivate" in each.text for each in seen)
    assert all("Mes mots" in each.text and "taken it back" in each.text for each in seen[-2:])
    assert not Comment.objects.filter(text="Mes mots").exists()
    with pytest.raises(RefusedError):
        assign(reviewer, draft, reviewer, "")
    assert all("Zzprivate" in desk.get(each).text for each in (url, api))

    submit_draft(author, draft.pk)
    assert all("Zzprivate" in client.get(each).text for each in (url, api, "/"))
