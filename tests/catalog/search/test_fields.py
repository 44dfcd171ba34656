"""Searching whole records: fields, phrases, identifiers, ranking, sorting and the newer facets."""

import random
from collections import Counter, defaultdict
from itertools import combinations, pairwise

import pytest
from django.db import connection
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog.actions.delete_record import delete_record
from catalog.core.tables import tables
from catalog.models import SearchText, StoredRecord
from catalog.quality.actions.rebuild import rebuild
from catalog.quality.integrity import problems
from catalog.queries import searching
from catalog.queries.matching import best_hits
from catalog.queries.searching import RecordQuery, field_condition
from catalog.search import results
from catalog.search.facets import facets
from catalog.search.rows import result_rows
from catalog.search.selection import Selection
from catalog.storage import search_index, text_index
from catalog.storage.reading import with_contents
from catalog.web.paging import END, START
from rules import TableError, load_rules
from rules.display.search_fields import searchable
from rules.values.filing import fold
from tests import samples
from tests.catalog.helpers import foreign, heading, receive, row
from tests.factories import edit, load, person

pytestmark = pytest.mark.django_db


def numbers(ids):
    return [StoredRecord.objects.get(pk=id_).number for id_ in ids]


def found(q="", **more):
    """The first window, which must hold what an export of the same search would."""
    selection = Selection({"q": q, **more}, None)
    window = results.window(selection)
    assert window.past_limit or sorted(window.ids) == sorted(selection.ids())
    return numbers(window.ids)


def document(title, *lines):
    number = str(30_000_000 + StoredRecord.with_deleted.count())
    receive(foreign(number, "MON", f"245 1# $a {title}", *lines))
    return number


def dated(title, year):
    return document(title, f"260 #1 $d {year}")


@pytest.fixture
def vauban():
    document("Autre chose", "260 #1 $c Plon $d 1950")
    return document(
        "Places fortes du royaume",
        "020 ## $z 2-85021-138-2 (br.)",
        "028 ## $a LFX 112 $e Columbia",
        "038 ## $a 3 415822 118739",
        "100 ## $3 10000001 $a Blanchard $m Anne $4 0070",
        "260 #1 $a Paris $c Fayard $d impr. 1996",
        "295 1# $a Grandes études",
        "300 ## $a Avec un glossaire",
        "300 ## $a Index des lieux",
        "606 ## $3 10000002 $a Fortifications",
        "909 ## $a Secret",
    )


def test_each_field_is_found_alone_or_by_name(vauban):
    for query in (
        *("fayard", "faya", "Fortifications", "grandes etudes", "places fortes 1996", "glossaire"),
        *("3415822118739", "EAN 3415822118739", "LFX112", "lfx 112", "LFX-112", "columbia lfx112"),
        *("2-85021-138-2", "2850211382", "isbn:2 85021 138 2 fayard", f"id:{vauban}"),
        *("éditeur:fayard", "EDITEUR: fayard", "e\u0301diteur:fayard", "publisher:fayard"),
        *("auteur:blanchard titre:royaume", "sujet:fortif", "subject:fortifications"),
        *("collection:etudes", "series:etudes", "année:1996", "year:1990-1999", "note:lieux"),
        *('"places fortes"', "titre:« fortes du royaume »", 'auteur:"anne blanchard"'),
        *("places:fortes", '"places fortes'),
    ):
        assert found(query) == [vauban], query
    for query in (
        *("titre:fayard", "sujet:royaume", "année:1997", "year:2000-", "note:secret", "secret"),
        *('"fortes places"', '"glossaire index"', '"places fort"', "inconnu:fayard", "p_fayard"),
    ):
        assert found(query) == [], query
    assert (row(vauban).publisher, row(vauban).year) == ("Fayard", "1996")
    condition = field_condition("title", "places fort", phrase=True, prefix=True)
    assert StoredRecord.objects.get(condition).number == vauban


def test_picker_matches_only_designations(vauban):
    assert best_hits("royaume", [], 5)
    assert not best_hits("fayard", [], 5) + best_hits("glossaire", [], 5)


def test_matched_zone_is_the_one_that_the_title_does_not_explain(vauban):
    def tags(query):
        rows = result_rows(Selection({"q": query}, None), [row(vauban).pk])
        return [each.matched.tag for each in rows if each.matched]

    assert [tags(q) for q in ("royaume", "titre:royaume", "places fortes fayard", "LFX112")] == [
        [],
        [],
        ["260"],
        ["028"],
    ]


def test_any_text_is_a_search(vauban):
    pieces = [
        "titre:",
        "année:",
        "isbn:",
        '"',
        "«",
        "»",
        " ",
        "-",
        "1996",
        "places",
        "'",
        "夢",
        "\\",
    ]

    @settings(max_examples=60, derandomize=True, deadline=None, database=None)
    @given(st.lists(st.sampled_from(pieces) | st.text(max_size=3), max_size=8))
    def check(parts):
        found("".join(parts))

    check()
    assert found("année:1960-2059 " * 20) == [vauban]
    assert found("places " * 400) == found("titre:places-fortes " * 99) == [vauban]


def test_heading_then_title_then_field_then_note():
    note = document("A", "300 ## $a Vauban")
    subject = document("B", "606 ## $3 10000002 $a Vauban")
    title, exact = document("Vie de Vauban"), document("Vauban")
    named = person("Le Prestre de Vauban")
    assert found("vauban") == [named, exact, title, subject, note]


def test_title_is_not_left_behind_a_window_of_notes(monkeypatch):
    monkeypatch.setattr(results, "WINDOW", 3)
    for _ in range(5):
        document("Autre", "300 ## $a Vauban")
    title = document("Vie de Vauban")
    assert found("vauban")[0] == found("titre:vauban")[0] == title


def test_later_windows_reach_near_and_distant_matches(monkeypatch):
    monkeypatch.setattr(results, "WINDOW", 2)
    notes = ["Le Vauban"] * 6 + ["Vauban le"] * 25 + ["Le Vauban"] * 3
    made = [document("Autre", f"300 ## $a {note}") for note in notes]
    selection, seen, after = Selection({"q": '"le vauban"'}, None), [], 0
    while after or not seen:
        window = results.window(selection, after)
        seen, after = seen + window.ids[:], window.resume_after
    assert numbers(seen) == made[:6] + made[-3:]


@pytest.mark.parametrize(("gap", "first_window"), [(0, 9), (1, 4), (2, 2), (12, 2)])
def test_phrase_that_costs_many_texts_is_cut_short_on_postgresql(monkeypatch, gap, first_window):
    monkeypatch.setattr(results, "PAGE_SIZE", 2)
    monkeypatch.setattr(text_index, "MOST_READ", 10)
    notes = (["Le Vauban"] + ["Vauban le"] * gap) * 9
    made = [document("Autre", f"300 ## $a {note}") for note in notes][:: gap + 1]
    assert found('"le vauban"') == made
    monkeypatch.setattr(text_index, "_MANY_TEXTS", 0)
    assert found('"le vauban"') == made[: first_window if connection.vendor == "postgresql" else 9]
    assert found('"le vauban"', sort="title") == made
    selection, seen, after = Selection({"q": '"le vauban"'}, None), [], 0
    while after or not seen:
        window = results.window(selection, after)
        assert len(window.ids) == window.limit or not window.resume_after
        seen, after = [*seen, *window.ids], window.resume_after
    assert numbers(seen) == made


def test_a_common_prefix_gives_the_same_records_when_it_is_read_in_the_texts(monkeypatch):
    titles = ["Vauban historien", "Vauban", "Histoire", "Préhistoire de Vauban", "Vauban, histoire"]
    made = [document("Autre", f"300 ## $a {title}") for title in titles]
    assert found("vauban hist") == [made[0], made[4]]
    monkeypatch.setattr(search_index, "_IN_SAMPLE", "true")
    monkeypatch.setattr(search_index, "_COMMON", 0)
    monkeypatch.setattr(text_index, "_TEXT_COST", 0)
    monkeypatch.setattr(text_index, "_FEW", 100)
    assert found("vauban hist") == found("vauban note:hist", type="MON") == [made[0], made[4]]


def test_later_windows_reach_what_only_a_designation_has(monkeypatch):
    monkeypatch.setattr(results, "WINDOW", 2)
    monkeypatch.setattr(results, "LIKELIEST", 1)
    monkeypatch.setattr(searching, "LIKELIEST", 1)
    titles = ["Le Vauban", "Autre"] * 4 + ["Autre"] * 25 + ["Le Vauban"] * 2
    made = [document(title) for title in titles]
    selection, seen, after = Selection({"q": "va", "type": "MON"}, None), [], 0
    while after or not seen:
        window = results.window(selection, after)
        seen, after = [*seen, *window.ids], window.resume_after
    assert numbers(seen) == made[:8:2] + made[-2:]


def test_any_part_of_a_ranking_is_in_the_order_of_the_whole():
    names = ("Hugo $m Abel", "Hugo $m Victor", "Hugonnet", "Hugot")
    receive(*(foreign(10_000_000 + n, "PEP", heading("PEP", name)) for n, name in enumerate(names)))
    linking = [document("Hugo", f"100 ## $3 1000000{target} $4 0070") for target in (1, 3)]
    note, imprint = document("A", "300 ## $a Hugo"), document("B", "260 #1 $c Hugo")
    whole = ["10000001", "10000000", *linking, "10000003", "10000002", imprint, note]
    for start, end in combinations(range(len(whole) + 2), 2):
        ranking = results.window(Selection({"q": "hugo"}, None)).ids
        assert numbers(ranking[start:end]) == whole[start:end]


def test_designations_are_read_as_far_as_the_texts_filled_the_window():
    made = [document(f"Vauban {rank}") for rank in range(5)]
    assert numbers(RecordQuery("vauban").lowest_ids([], 0, 2, 2).ids) == made[:2]
    assert numbers(RecordQuery("vauban").lowest_ids([], row(made[2]).pk, 9, 9).ids) == made[3:]


def test_a_designation_far_beyond_the_first_window_still_joins_it(monkeypatch):
    monkeypatch.setattr(results, "WINDOW", 2)
    notes = [document("Autre", "300 ## $a Vauban") for _ in range(3)]
    if connection.vendor == "postgresql":
        # The ranges of ids that have an index each are too wide to fill.
        monkeypatch.setattr(search_index, "_BOUNDS", (0, row(notes[-1]).pk, search_index.NO_END))
        monkeypatch.setattr(search_index, "_RANGES", list(pairwise(search_index._BOUNDS)))
    title = document("Le grand Vauban")
    assert numbers(results.window(Selection({"q": "vauban"}, None)).ids) == [title, *notes[:2]]


def test_likeliest_headings_are_the_first_among_several_types():
    kinds = (
        ("ORG", "Hugo a"),
        ("PEP", "Hugo b"),
        ("RAM", "Hugo c"),
        ("ORG", "Hugo d"),
        ("PEP", "Hugo e"),
    )
    receive(*(foreign(10_000_000 + n, t, heading(t, name)) for n, (t, name) in enumerate(kinds)))
    found = RecordQuery("hug").likeliest(["PEP", "ORG", "PEP"], 3)
    assert [each.heading for each in found] == ["Hugo a", "Hugo b", "Hugo d"]
    assert not RecordQuery("hug").likeliest([f"T{n}" for n in range(600)], 3)


def test_most_used_namesake_comes_first():
    names = ("Hugo", "Hugo $m Abel", "Hugo $m Victor $d 1802-1885", "Hugonnet")
    receive(*(foreign(10_000_000 + n, "PEP", heading("PEP", name)) for n, name in enumerate(names)))
    for target in (2, 2, 1, 3, 3, 3):
        document("Hugo", f"100 ## $3 1000000{target} $4 0070")
    for query in ("hugo", "auteur:hugo"):
        assert found(query)[:3] == ["10000002", "10000001", "10000000"]


def test_sorts_cover_the_set_up_to_their_limit(monkeypatch):
    monkeypatch.setattr(results, "WINDOW", 2)
    b, c, a, d = (
        dated("Tome B", 1990),
        dated("Tome C", 2001),
        dated("Tome A", "?"),
        dated("Tome D", "[18..]"),
    )
    assert found("tome", sort="title") == [a, b, c, d]
    assert found("tome", sort="year") == [c, b, d, a]
    assert found("tome", sort="changed") == [d, a, c, b]
    assert found("tome", year="1800-1999", sort="title") == [b, d]
    assert not results.window(Selection({"q": "tome", "sort": "year"}, None)).past_limit
    monkeypatch.setattr(results, "SORT_LIMIT", 3)
    assert results.window(Selection({"q": "tome", "sort": "year"}, None)).past_limit


@pytest.mark.parametrize("limit", [1, 100], ids=["walked", "gathered"])
@pytest.mark.parametrize("sort", ["year", "changed"])
def test_list_without_words_pages_in_any_order(monkeypatch, sort, limit):
    monkeypatch.setattr(results, "PAGE_SIZE", 2)
    monkeypatch.setattr(results, "_FEW", limit)
    made = [dated("Tome", year) for year in ("?", 1950, 1990, 1990, 1990, 1990, 2001)]
    person("Hugo")
    selection = Selection({"type": "MON", "sort": sort}, None)
    for cursor, way in ((START, "next"), (END, "previous")):
        seen = []
        while cursor:
            page = results.in_filing_order(selection, len(made), cursor)
            seen = seen + page.rows if way == "next" else page.rows + seen
            cursor = getattr(page, way)
        assert numbers(seen) == made[::-1]


def test_facets_of_document_type_and_year():
    made = [dated("Tome", year) for year in range(1975, 1995)]
    odd = foreign("10000001", "MON", "245 1# $a Tome")
    receive(odd._replace(guide=f"{odd.guide[:6]}6{odd.guide[7:22]}g{odd.guide[23:]}"))

    def choices(name, **asked):
        selection = Selection(asked, None)
        counts = results.window(selection).counts if "q" in asked else results.tallies(selection)
        (facet,) = (each for each in facets(selection, counts, Counter()) if each.name == name)
        return {each.label: each.records for each in facet.choices}

    for asked in ({}, {"q": "tome"}):
        assert choices("year", **asked) == {"1990–1999": 5, "1980–1989": 10, "1970–1979": 5}
        assert choices("document", **asked) == {"Texte imprimé": 20, "Enregistrement sonore": 1}
        assert choices("year", year="1970-1979", **asked)["1977"] == 1
        assert "Guide" not in str(choices("status", **asked))
    assert found("tome", year="1977") == [made[2]]
    assert found("tome", document="SON") == ["10000001"]
    assert found("tome", year="1700-1799") == found("tome", year="\"'") == []


def test_texts_follow_changes_and_are_checked_and_rebuilt():
    hugo, sand = person("Hugo", "600 ## $a Poète"), person("Sand", "600 ## $a Poète")
    edit(hugo, "600 ## $a Romancier", without=["600"])
    delete_record(None, sand, 1)
    assert (found("poete"), found("romancier")) == ([], [hugo])
    assert not [*problems(), *search_index.fault()]
    SearchText.objects.all().delete()
    assert "search terms" in next(problems())
    rebuild()
    assert found("romancier") == [hugo]
    assert not [*problems(), *search_index.fault()]


def test_local_table_extends_the_fields(tmp_path):
    table = "[bibliographic search]\nsubject | 280 | $c\nnone | 300\nnote | 909\n"
    (tmp_path / "search.txt").write_text(table)
    lines = "280 ## $a 3 p. $c ill.", "300 ## $a Note", "909 ## $a Secret"
    passages = searchable(load_rules(tmp_path), "bibliographic", foreign("1", "MON", *lines))[0]
    assert [each for each in passages if each[2]] == [("subject", "280", "ill.")]


@pytest.mark.parametrize(
    ("line", "cause"),
    [("topic | 606", "field"), ("note | 123", "zone"), ("note | 300 | | shown", "last cell")],
)
def test_faulty_search_row_names_its_cause(tmp_path, line, cause):
    (tmp_path / "search.txt").write_text(f"[bibliographic search]\n{line}\n")
    with pytest.raises(TableError, match=f"line 2: .*{cause}"):
        load_rules(tmp_path)


@pytest.mark.bnf
def test_two_distinctive_words_of_any_field_find_a_real_record():
    """A word is distinctive if at most ten records hold it. Each field of a record is tried."""
    samples.shared(samples.BIBLIOGRAPHIC)
    load(*samples.every_file())
    words, holders = defaultdict(lambda: defaultdict(set)), defaultdict(set)
    for record, content in with_contents(StoredRecord.objects.order_by("number")):
        for field, _, text in searchable(tables(), record.format, content).passages:
            whole = field == "identifier"
            for word in [text] if whole else [w for w in fold(text).split() if len(w) > 3]:
                words[record.pk][field].add(word)
                holders[word].add(record.pk)
    dice, tried = random.Random(15), Counter()
    for id_ in dice.sample(list(words), 200):
        for field, held in words[id_].items():
            rare = sorted(word for word in held if len(holders[word]) <= 10)
            if len(rare) >= (count := 1 if field == "identifier" else 2):
                query = " ".join(dice.sample(rare, count))
                assert id_ in results.window(Selection({"q": query}, None)).ids[:10], query
                tried[field] += 1
    assert min(tried[field] for field in ("title", "subject", "publisher", "note")) >= 10
    assert numbers(results.window(Selection({"q": "hugo"}, None)).ids[:1]) == ["11907966"]
    assert "38852037" in found("Fortifications")
    for query in ("fayard", "3415822118739", "LFX112", "2-85021-138-2"):
        assert found(query), query
