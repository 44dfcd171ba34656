import pytest
from lxml import html

from catalog.browse import numbered_members
from tests.catalog.browse.reading import fetch, numbers, steps, words
from tests.catalog.helpers import book, foreign, heading, receive
from tests.factories import member, person, work

pytestmark = pytest.mark.django_db
SERIES = "30000001"


def public_view(client, number):
    return fetch(client, f"/records/{number}/").get_element_by_id("public-view")


def labelled(element):
    return {words(entry[0]): words(entry[1]) for entry in element.find_class("entry")}


def series(*volumes):
    made = [str(20_000_000 + at) for at in range(len(volumes))]
    receive(
        foreign(SERIES, "COL", "245 1# $a Folio"),
        *(
            foreign(number, "MON", f"245 1# $a Titre {number}", f"410 ## $3 {SERIES} {volume}")
            for number, volume in zip(made, volumes, strict=True)
        ),
    )
    return made


def test_an_authority_opens_with_who_it_is_then_its_documents_and_works(cataloguer):
    hugo = person("Hugo", "031 ## $a 0000000121200982", "603 ## $a Besançon")
    book(f"100 ## $3 {hugo} $4 0070")
    work("Odes", author=hugo)
    work("Pastiche", f"321 1# $3 {hugo}")
    view = public_view(cataloguer, hugo)
    assert view.xpath(".//section/@id")[:5] == ["summary", "uses", "works", "links", "forms"]
    assert labelled(view[0])["Naissance"].endswith("Besançon")
    assert view[0].xpath(".//a/@href") == ["https://isni.org/isni/0000000121200982"]


def test_the_tagged_view_keeps_the_guide_and_the_management_zones(cataloguer):
    receive(foreign("10000001", "PEP", heading("PEP", "Hugo"), "917 ## $a 424242"))
    public, tagged = (fetch(cataloguer, f"/records/10000001/{end}") for end in ("", "?view=tagged"))
    for text in ("Statut de la notice", "424242"):
        assert (text in words(public), text in words(tagged)) == (False, True)


def test_a_long_group_of_links_is_filed_and_folded(cataloguer):
    links = [f"321 2# $3 1999999{at} $t Le |{letter}" for at, letter in enumerate("hgfedcba")]
    receive(foreign("10000001", "PEP", heading("PEP", "Hugo"), *links, "321 2# $3 19999989 $t Cz"))
    [entry] = public_view(cataloguer, "10000001").get_element_by_id("links").find_class("entry")
    titles = ".//span[@class='unresolved']/text()"
    assert entry.xpath(titles)[:5] == ["Le a", "Le b", "Le c", "Cz", "Le d"]
    [folded] = entry.xpath(".//details[not(@open)]")
    assert (words(folded[0]), len(folded.xpath(titles))) == ("4 others", 4)


def test_a_document_has_short_labels_and_its_flags_end_the_line(cataloguer):
    zones = ["245 1# $a Odes", "700 ## $3 19999999 $a Hugo $4 0070", "606 ## $3 19999998 $a Mer"]
    receive(foreign("20000001", "MON", *zones))
    shown = labelled(public_view(cataloguer, "20000001"))
    assert shown["Auteur"].startswith("Hugo. Auteur du texte unresolved")
    cataloguer.force_login(member("reader"))
    shown = labelled(public_view(cataloguer, "20000001"))
    assert (shown["Auteur"], shown["Sujet"]) == ("Hugo. Auteur du texte", "Mer")


def test_only_web_addresses_become_links(cataloguer):
    sites = ["606 ## $u javascript:alert(1)", "606 ## $u https://example.org/a?b=1&c"]
    receive(foreign("10000001", "ORG", heading("ORG", "Phares"), *sites))
    assert public_view(cataloguer, "10000001").xpath(".//a/@href") == [sites[1][10:]]


def test_a_collection_lists_its_members_by_number(cataloguer):
    made = series("", "$v hors série", "$v 10 bis", "$v n° 10", "$v IX", "$v 2, 11", "$v 2, 3")
    view = public_view(cataloguer, SERIES)
    assert numbers(view) == [made[at] for at in (6, 5, 4, 2, 3, 1, 0)]
    assert words(view.find_class("volume")[0]) == "2, 3"


def test_the_members_of_a_collection_are_paged(cataloguer, monkeypatch):
    made = series(*(f"$v {25 - at}" for at in range(25)))
    first = public_view(cataloguer, SERIES)
    second = fetch(cataloguer, steps(first)["next"], fragment=True)
    assert (numbers(first), numbers(second)) == (made[:4:-1], made[4::-1])
    address = steps(first)["next"].partition("?")[0]
    assert numbers(fetch(cataloguer, address, fragment=True, **{"from": "9"}))[0] == made[16]
    monkeypatch.setattr(numbered_members, "NUMBERED_LIMIT", 24)
    too_long = public_view(cataloguer, SERIES)
    assert numbers(too_long) == made[:20]
    assert "listed by title" in words(too_long)


@pytest.mark.parametrize(
    ("url", "marked"),
    [
        ("/", ("My work", "page")),
        ("/records/", ("Records", "page")),
        ("/search/", ("Records", "true")),
        ("/index/", ("Index", "page")),
        ("/records/new/PEP/", ("New record", "true")),
        ("/format/authority/100/", ("Format", "true")),
        ("/quality/", ("Quality", "page")),
        ("/exchange/", ("Exchange", "page")),
        ("/activity/", ("Activity", "page")),
        ("/help/", ("Help", "page")),
    ],
)
def test_the_navigation_marks_the_current_page(cataloguer, url, marked):
    page = html.fromstring(cataloguer.get(url).text)
    links = page.xpath("//header[@class='topbar']//a[@aria-current]")
    assert [(words(link), link.get("aria-current")) for link in links] == [marked]


def test_an_empty_home_page_says_how_to_begin(cataloguer):
    assert "/exchange/" in fetch(cataloguer, "/").xpath("//*[@id='beginning']//a/@href")
    person("Hugo")
    assert fetch(cataloguer, "/").xpath("//*[@id='beginning']") == []


def test_a_visitor_is_told_that_the_catalogue_is_empty(client, settings):
    settings.VEDETTE_PUBLIC = True
    assert "The catalogue is empty" in words(fetch(client, "/"))
