import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from catalog.browse import link_index, neighbours
from catalog.core.tables import tables
from catalog.models import StoredRecord
from rules import load_rules
from tests.catalog.browse.reading import fetch, numbers, steps, words
from tests.catalog.helpers import authority, book, foreign, heading, merge, music, receive
from tests.factories import content, create, create_record, edit, load, member, person, stored, work
from tests.samples import AUTHORITIES, BIBLIOGRAPHIC, demo_and_real

pytestmark = pytest.mark.django_db
HUGO = "10000001"


def groups(client, number, page="", section=None):
    """Each group's label and count, with the records shown under it."""
    found = fetch(client, f"/records/{number}/{page}")
    within = found.get_element_by_id(section) if section else found
    return {words(group[0]): numbers(group) for group in within.find_class("link-group")}


def books(count, *lines, start=20_000_000):
    """Numbered against their filing order, and in threes with the same title."""
    made = [str(start + n) for n in range(count)]
    titles = {n: f"Tome {(count - at) // 3:04}" for at, n in enumerate(made)}
    receive(*(foreign(n, "MON", f"245 1# $a {titles[n]}", *lines) for n in made))
    return sorted(made, key=titles.get)


@pytest.fixture
def hugo():
    receive(foreign(HUGO, "PEP", heading("PEP", "Hugo")))
    return HUGO


def test_documents_are_listed_by_role(cataloguer):
    hugo, drawing = person("Hugo"), create("RAM", heading("RAM", "Dessin"), positions={61: "201"})
    both = book(f"100 ## $3 {hugo} $4 0070 $4 0550", title="B")
    added = book(f"700 ## $3 {hugo} $4 0070", "260 #1 $a Paris $c Hetzel", title="A")
    about = book(f"600 ## $3 {hugo} $3 {drawing}")
    assert groups(cataloguer, hugo, section="uses") == {
        "Auteur du texte 2": [added, both],
        "Préfacier 1": [both],
        "Sur ce sujet 1": [about],
    }
    assert groups(cataloguer, drawing) == {"As a subject subdivision 1": [about]}
    assert "Paris : Hetzel" in words(fetch(cataloguer, f"/records/{hugo}/"))
    assert groups(cataloguer, both, "graph/") == {"Auteur du texte, Préfacier 1": [hugo]}

    edit(added, "245 1# $a Z", without=["245"])
    assert groups(cataloguer, hugo)["Auteur du texte 2"] == [both, added]


def test_faulty_functions_hide_no_document(cataloguer, hugo):
    for at, function in enumerate(("", "$4 9z9z", f"$4 {'long / ' * 50}")):
        books(1, f"700 ## $3 {hugo} {function}", start=20_000_000 + at)
    assert sorted(groups(cataloguer, hugo).values()) == [["20000000", "20000002"], ["20000001"]]


def test_an_authors_works_are_listed_by_title(cataloguer):
    hugo = person("Hugo")
    made = [work("Odes", author=hugo), work("Hernani", author=hugo), music("Air", author=hugo)]
    section = fetch(cataloguer, f"/records/{hugo}/").get_element_by_id("works")
    assert numbers(section) == made[::-1]
    assert section.xpath(".//a/text()") == ["[Air]", "Hernani", "Odes"]
    assert groups(cataloguer, made[0], "graph/") == {"Author 1": [hugo]}


def test_links_are_named_by_their_phrase_at_each_end(cataloguer):
    hugo, verdi = person("Hugo"), person("Verdi")
    poem = work("Odes", f"321 1# $3 {hugo}")
    reply = work("Réponse", f"321 ## $r Dédié à $3 {hugo}")
    opera = music("Ernani", f"322 8# $3 {hugo}", author=verdi)
    assert groups(cataloguer, hugo, "graph/") == {
        "On lui attribue 1": [poem],
        "Voir aussi 1": [reply],
        "Auteur du texte de 1": [opera],
    }
    assert groups(cataloguer, poem, "graph/") == {"Attribué à 1": [hugo]}
    assert groups(cataloguer, reply, "graph/") == {"Dédié à 1": [hugo]}
    # The labelled view has them already.
    assert groups(cataloguer, hugo) == {}
    assert "On lui attribue : Odes" in words(fetch(cataloguer, f"/records/{hugo}/"))
    onward = fetch(cataloguer, f"/records/{hugo}/links/", fragment=True, via=poem)
    assert numbers(onward) == [reply, opera]


def test_a_link_stated_at_one_end_shows_at_both(cataloguer, hugo):
    receive(
        foreign(
            "10000002", "TIC", heading("TIC", "Odes"), f"321 1# $3 {hugo}", "301 ## $3 19999999"
        )
    )
    expected = {"On lui attribue 1 no reciprocal here": ["10000002"]}
    assert groups(cataloguer, hugo, section="mentions") == expected
    absent = fetch(cataloguer, "/records/10000002/graph/").xpath("//li[@data-number='19999999']")
    assert [(words(each), each.xpath(".//a|.//button")) for each in absent] == [
        ("Notice 19999999 unresolved", [])
    ]


def test_the_tree_unfolds_both_ways_whichever_end_states_a_link(cataloguer):
    arts = authority("RAM", "Arts")
    middle = authority("RAM", "Musique", f"502 ## $3 {arts}")
    opera, song = (authority("RAM", name, f"502 ## $3 {middle}") for name in ("Opéra", "Chant"))
    receive(foreign("10000002", "RAM", heading("RAM", "Opérette"), f"502 ## $3 {opera}"))

    def branches(element):
        return {
            li.get("data-number"): li.xpath("string(div/@data-source)")
            for li in element.find_class("link-member")
        }

    page = fetch(cataloguer, f"/records/{middle}/")
    assert "Arts" not in " ".join(map(words, page.find_class("entries")))
    tree = branches(page.get_element_by_id("hierarchy"))
    assert (list(tree), tree[arts], tree[song]) == ([arts, song, opera], "", "")
    assert numbers(fetch(cataloguer, tree[opera], fragment=True)) == ["10000002"]
    url = "/records/10000002/links/?kind=broader"
    for expected in (opera, middle, arts):
        [(number, url)] = branches(fetch(cataloguer, url, fragment=True)).items()
        assert number == expected
    assert url == ""


def test_paging_reaches_every_record_once_in_either_direction(cataloguer, hugo):
    made = books(30, f"100 ## $3 {hugo} $4 0070", f"700 ## $3 {hugo} $4 0070")
    made += books(17, f"700 ## $3 {hugo} $4 0070 $4 0550", start=21_000_000)
    filed = StoredRecord.objects.filter(number__in=made).order_by("sort_key", "pk")
    expected = [record.number for record in filed]
    first = f"/records/{hugo}/links/function-0070/"

    def walk(url, step):
        while url:
            page = fetch(cataloguer, url, fragment=True)
            yield numbers(page)
            url = steps(page).get(step)

    assert list(walk(first, "next")) == [expected[:20], expected[20:40], expected[40:]]
    last = steps(fetch(cataloguer, f"/records/{hugo}/"))["last"]
    assert list(walk(last, "previous")) == [expected[27:], expected[7:27], expected[:20]]
    assert numbers(fetch(cataloguer, first, **{"from": "TÔME 0009"})) == expected[-4:]
    assert numbers(fetch(cataloguer, first, **{"from": "zz\0"})) == expected[27:]
    assert "Auteur du texte 47" in groups(cataloguer, hugo)


def test_counts_stop_at_their_limit(cataloguer, hugo, monkeypatch):
    for module in (link_index, neighbours):
        monkeypatch.setattr(module, "COUNT_LIMIT", 5)
    books(5, f"100 ## $3 {hugo} $4 0070")
    books(9, f"700 ## $3 {hugo} $4 0550", start=21_000_000)
    counted = {label: len(shown) for label, shown in groups(cataloguer, hugo).items()}
    assert counted == {"Auteur du texte 5": 5, "Préfacier 5+": 9}


def test_many_roles_are_folded_and_paged(cataloguer, hugo):
    codes = list(tables().codes["functions"])[:450]
    [only] = books(1, f"600 ## $3 {hugo}", *(f"700 ## $3 {hugo} $4 {code}" for code in codes))
    page = fetch(cataloguer, f"/records/{hugo}/")
    assert (len(page.find_class("link-group")), len(numbers(page))) == (451, 60)
    folded = page.xpath("//div[@hidden]/@data-source")[-1]
    assert numbers(fetch(cataloguer, folded, fragment=True)) == [only]
    graph = fetch(cataloguer, f"/records/{hugo}/graph/")
    assert graph.xpath("//li/@data-kind") == ["name"] * 19 + ["subject"]
    assert len(numbers(fetch(cataloguer, steps(graph)["last"], fragment=True))) == 11


def test_links_to_a_merged_number_count_for_the_record_that_was_kept(cataloguer):
    kept, absorbed = person("Hugo"), person("Hugo $m V.")
    early = book(f"100 ## $3 {kept} $4 0070")
    merge(kept, absorbed)
    late = books(1, f"100 ## $3 {absorbed} $4 0070")
    assert groups(cataloguer, kept) == {"Auteur du texte 2": [early, *late]}
    assert groups(cataloguer, late[0], "graph/") == {"Auteur du texte 1": [kept]}
    assert cataloguer.get(f"/records/{absorbed}/graph/").url == f"/records/{kept}/graph/"


def test_parts_carry_their_description(cataloguer):
    hugo, whole = person("Hugo"), book()
    zones = [f"100 ## $3 {hugo} $4 0070", "245 1# $a Préface $f par Victor", "280 ## $a 12 p."]
    part = create_record(None, content("ANL", *zones), parent=whole).number
    section = fetch(cataloguer, f"/records/{whole}/").get_element_by_id("parts")
    assert words(section[1]) == "Préface par Victor. - 12 p. Hugo. Auteur du texte"
    assert groups(cataloguer, part, "graph/")["Part of 1"] == [whole]


@pytest.mark.parametrize("page", ["", "graph/", "links/function-0070/?at=last"])
def test_query_counts_do_not_grow_with_links(cataloguer, page):
    def queries(number, count):
        others = [str(number + n) for n in range(1, 3 * count + 1)]
        named = [
            f"{tag} ## $3 {n}" for tag, n in zip(["301", "302", "502"] * count, others, strict=True)
        ]
        receive(
            foreign(number, "PEP", heading("PEP", "Hugo"), *named),
            *(foreign(n, "PEP", heading("PEP", n), f"331 ## $3 {number}") for n in others),
            *(
                foreign(number + 500 + n, "TIC", f"100 ## $3 {number}", heading("TIC", "Odes"))
                for n in range(count)
            ),
        )
        for at, code in enumerate(["0070", "0550", "0680", "0010"][:count], 1):
            books(count, f"700 ## $3 {number} $4 {code}", start=number + 1000 * at)
        with CaptureQueriesContext(connection) as captured:
            assert numbers(fetch(cataloguer, f"/records/{number}/{page}"))
        return len(captured)

    assert queries(11_000_000, 40) <= queries(12_000_000, 1)


def test_confidential_links_are_hidden_from_readers_at_both_ends(client, tmp_path, monkeypatch):
    secret = ("authority", "301 302 502 331"), ("bibliographic", "700 280")
    (tmp_path / "local.txt").write_text(
        "".join(
            f"[{name} zones]\n" + "".join(f"{tag} | | | | | confidential\n" for tag in tags.split())
            for name, tags in secret
        )
    )
    hugo, top = person("Hugo"), person("Sommet")
    named = person("Ami", f"301 ## $3 {hugo}", f"302 ## $3 {hugo}", f"502 ## $3 {top}")
    alias = person("Olympio", f"331 ## $3 {hugo}")
    hidden = book(f"700 ## $3 {hugo} $4 0070")
    shown = book(f"100 ## $3 {hugo} $4 0070", "280 ## $a Cote secrète")
    receive(foreign("10000002", "PEP", heading("PEP", "Muet"), f"502 ## $3 {hugo}"))
    # The tables change after the links were stored.
    for name, value in vars(load_rules(tmp_path)).items():
        monkeypatch.setattr(tables(), name, value)

    def seen(number):
        ends = ("", "?view=tagged", "graph/", "links/", "links/?kind=narrower")
        ends += ("links/function-0070/", "links/own-broader/", "links/unanswered-narrower/")
        return " ".join(client.get(f"/records/{number}/{end}").text for end in ends)

    for role, is_shown in (("reader", False), ("contributor", True)):
        client.force_login(member(role))
        at_hugo = seen(hugo)
        assert shown in at_hugo
        assert ("Cote secrète" in at_hugo) == is_shown
        for other in (named, alias, hidden, "10000002"):
            assert (other in at_hugo, hugo in seen(other)) == (is_shown, is_shown)
        assert f"Auteur du texte {1 + is_shown}" in groups(client, hugo)


def test_bad_addresses_are_refused(cataloguer, hugo):
    group = f"/records/{hugo}/links/works/"
    for at in ("x", "-1", "after.x.a", "after.1.\0", f"before.{'9' * 30}.a", "²"):
        assert cataloguer.get(group, {"at": at}).status_code == 400
    assert "no longer exist" in words(fetch(cataloguer, group, fragment=True, via="\0", style="x"))
    for end in ("graph/", "links/", "links/works/"):
        assert cataloguer.get(f"/records/19999999/{end}").status_code == 404


def test_typed_markup_stays_text(cataloguer):
    text = "\"'><xmp onclick=x>"
    hugo = person(text)
    person(f"{text} bis", f"301 ## $r {text} $3 {hugo}")
    receive(foreign("10000002", "PEP", heading("PEP", text), f"302 ## $3 {text[:9]} $a {text}"))
    for number in StoredRecord.objects.values_list("number", flat=True):
        for end in ("", "graph/"):
            page = cataloguer.get(f"/records/{number}/{end}").text
            assert "<xmp" not in page
            assert "&lt;xmp" in page


def test_the_export_menu_gives_the_record_in_each_format(cataloguer, hugo):
    menu = fetch(cataloguer, f"/records/{hugo}/").xpath("//details[summary='Export']//a/@href")
    files = {cataloguer.get(url).getvalue() for url in menu}
    assert len(files) == 7  # The last is the page of choices.
    assert all(b"Hugo" in file for file in files)


@pytest.mark.bnf
def test_every_link_is_found_from_both_ends():
    load(*demo_and_real(AUTHORITIES, BIBLIOGRAPHIC))
    records = {record.number: record for record in StoredRecord.objects.all()}
    pairs = StoredRecord.objects.filter(links__target__in=StoredRecord.objects.values("number"))
    expected = {(a, b) for a, b in pairs.values_list("number", "links__target") if a != b}
    assert len(expected) > 100
    found = set()
    for number in {number for pair in expected for number in pair}:
        record = records[number]
        around = neighbours.Neighbours(record, stored(number), confidential=False)
        around.read(every := around.groups(), 1000)
        assert all(group.name.label and group.count == len(group.members) for group in every)
        found |= {(number, each.number) for group in every for each in group.members}
    assert found >= expected | {(b, a) for a, b in expected}
