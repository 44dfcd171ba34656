import pytest
from lxml import html

from catalog.core.tables import tables
from tests.catalog.helpers import book, row
from tests.factories import UserFactory, person

pytestmark = pytest.mark.django_db


def test_deletion_is_refused_while_links_point_at_the_record(cataloguer):
    hugo = person("Hugo")
    essay = book(f"100 ## $3 {hugo} $4 0070")
    refusal = cataloguer.post(f"/records/{hugo}/delete/", {"version": 1})
    assert (refusal.status_code, row(hugo).deleted) == (409, False)
    assert f"/records/{essay}/" in refusal.text
    assert cataloguer.post(f"/records/{essay}/delete/", {"version": 1}).status_code == 302
    assert cataloguer.get(f"/records/{essay}/").status_code == 404


def test_part_of_an_impossible_number_is_not_found(cataloguer):
    assert cataloguer.get("/records/new/ANL/?parent=%00").status_code == 404


@pytest.mark.parametrize(("name", "count"), [("authority", 170), ("bibliographic", 311)])
def test_every_zone_has_its_reference_page(client, settings, name, count):
    settings.VEDETTE_PUBLIC = True
    zones = tables().formats[name].zones
    assert len(zones) >= count
    index = client.get(f"/format/{name}/").text
    for tag, zone in zones.items():
        url = f"/format/{name}/{tag}/"
        assert url in index
        assert zone.label in html.fromstring(client.get(url).text).text_content()


@pytest.mark.parametrize("public", [False, True])
def test_visitors_read_only_a_public_catalogue_and_never_write(client, settings, public):
    settings.VEDETTE_PUBLIC = public
    url = f"/records/{person('Hugo')}/"
    for page in ("/", "/search/?q=hugo", url, "/format/"):
        assert client.get(page).status_code == (200 if public else 302)
    pages = [url + "edit/", url + "delete/", url + "merge/90000002/", "/records/new/PEP/"]
    for page in pages:
        assert client.get(page).url.startswith("/login/")
        assert client.post(page).url.startswith("/login/")
    client.force_login(UserFactory())
    assert client.get(url).status_code == 200
    assert {client.post(page).status_code for page in pages} == {403}


def test_typed_markup_stays_text(cataloguer):
    text = "\"'></textarea></title><xmp onclick=x>"
    hugo = person(text, f"600 ## $a {text}")
    other = person(f"{text} bis", f"301 ## $r {text} $3 {hugo}")
    ends = ("", "?view=tagged", "edit/", "delete/", "merge/", f"merge/{hugo}/")
    for url in ["/", "/search/", *(f"/records/{other}/{end}" for end in ends)]:
        page = cataloguer.get(url, {"q": text} if url == "/search/" else None).text
        assert "<xmp" not in page
        assert "&lt;xmp" in page
