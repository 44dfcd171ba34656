"""The checks of sense: each slip draws one finding, and its sound twin draws none."""

import pytest

from rules import load_rules, validate
from rules.errors import TableError
from rules.loading.sense import VERBS
from rules.schema.definitions import Standing
from rules.validation.sense import CHECKS
from tests.rules.building import RULES, authority, document, with_008, with_guide

NAMES = {row.rule for tables in RULES.formats.values() for row in tables.sense}
W, HUGO = "$w ....b.....", "$3 90000001 $w .0..b..... $a Hugo"


def person(heading, *texts, at=None):
    return authority("PEP", *texts, heading=f"100 ## {W} {heading}", at=at)


def book(*texts, at=None, title="$a Titre"):
    record = document("051 ## $a txt $b n", *texts, column="IMP", title=f"245 1# {title}")
    return with_008(record, {31: "fre"} | (at or {}))


def published(date, year):
    return book(f"260 #1 $a Paris $c Seuil {date}", at={8: year})


def said(record, rules=RULES):
    """The findings of sense, each with its correction if it has one."""
    found = [
        each
        for each in validate(rules, record)
        if each.rule in NAMES and each.wording not in ("required", "repeated")
    ]
    assert all(each.message(language).endswith(".") for each in found for language in ("en", "fr"))
    return [f"{f.rule} {f.spot.place} {f.details.get('expected', '')}".strip() for f in found]


SLIPS = [
    (person("$a Hugo $d 1802-1885", at={28: "1820"}), "date-conflict 008/28-31 1802"),
    (person("$a Hugo $d 1802-1885", at={28: "1802", 38: "1858"}), "date-conflict 008/38-41 1885"),
    (person("$a Hugo $d 1802-1885", at={28: "1902", 38: "1885"}), "date-conflict 008/28-31 1802"),
    (person("$a Hugo $d 1885-1802", at={28: "1802", 38: "1885"}), "date-order 100 $d"),
    (person("$a Hugo $d 18O2-1885"), "date-invalid 100 $d"),
    (person("$a Hugo", at={28: "1885", 38: "1802"}), "date-order 008/38-41"),
    (person("$a Hugo", at={28: "18850522", 38: "18850226"}), "date-order 008/38-41"),
    (person("$a Platon", at={27: "-0347", 37: "-0427"}), "date-order 008/38-41"),
    (person("$a Hugo", at={28: "2802", 38: "1885"}), "date-future 008/28-31"),
    (published("$d [DL 2009]", "2008"), "date-conflict 008/08-11 2009"),
    (published("$i 2009", "2008"), "date-conflict 008/08-11 2009"),
    (published("$d 2009 $i 2007", "2008"), "date-conflict 008/08-11"),
    (published("$d 2909", "2009"), "date-future 260 $d"),
    (published("$d abcd", "2009"), "date-invalid 260 $d"),
    (published("$d 2009", "abcd"), "date-invalid 008/08-11"),
    (document("314 2# $d 29990101", "051 ## $a prm $b s"), "date-future 314 $d/00-03"),
    (person("$a Hugo", f"400 ## {W} $a HUGO"), "form-duplicate 400"),
    (person("$a Hugo", f"400 ## {W} $a Ugo", f"400 ## {W} $a Ugo"), "zone-duplicate 400"),
    (person("$a Hugo", f"400 ## {W} $a Гюго"), "script-unannounced 400 $w/04 c"),
    (person("$a Hugo", "400 ## $w ....c..... $a Ugo"), "script-unannounced 400 $w/04 b"),
    (person("$a Гюго $m Victor Marie Joseph"), "script-unannounced 100 $w/04"),
    (book(title="$a Война и мир"), "script-unannounced 245 $w"),
    (book(title="$a Les misérables"), "filing-bar-missing 245 $a Les |misérables"),
    (book(title="$a [L’été]"), "filing-bar-missing 245 $a [L’|été]"),
    (book(title="$a Die Räuber", at={31: "ger"}), "filing-bar-missing 245 $a Die |Räuber"),
    (book("300 ## $a Index (p. 12"), "brackets-unbalanced 300 $a"),
    (book(title="$a Titre : $e roman"), "punctuation-typed 245 $a Titre"),
    (book(title="$a Titre / Hugo"), "punctuation-typed 245 $a"),
    (person("$a Hugo $d (1802-1885)"), "punctuation-typed 100 $d 1802-1885"),
    (person(r"$a Hugo \$m Victor"), "subfield-code-typed 100 $a"),
    (book("250 ## $a"), "zone-empty 250"),
    (book(f"100 ## {HUGO} $4 0070", f"700 ## {HUGO} $4 0070"), "access-duplicate 700 $4"),
    (book(f"701 ## {HUGO} $4 0070"), "function-range 701 $4"),
    (book("041 0# $a eng $a ger"), "position-conflict 008/31-33"),
    (
        book(f"100 ## {HUGO} $4 0070", f"100 ## $3 90000002 {W} $a Sand $4 0070"),
        "zone-repeated 100",
    ),
]
SOUND = [
    person("$a Hugo $d 18..-1885", at={28: "1802", 38: "188."}),
    person("$a Hugo $d 1802?-1885", at={28: "1803"}),
    person("$a Hugo $d 1802-1885"),
    person("$a Platon $d 0427?-0347? av. J.-C.", at={27: "-0427", 37: "-0347"}),
    person("$a Auguste $d 0063 av. J.-C.-0014", at={27: "-0063", 38: "0014"}),
    person("$a La Fontaine", f"400 ## {W} $a La Fontainé", "400 ## $w ....c..... $a Лафонтен"),
    person(r"$a Ke\$ha"),
    *(published(f"$d {date}", "2009") for date in ("[DL 2009]", "c2009", "[200.]", "[s.d.]")),
    *(published(f"$d {date}", "2009") for date in ("5769 [2009]", "MMIX", "[21e siècle]")),
    book(title="$a Les |misérables"),
    book(title="$a A la recherche"),
    with_guide(book(title="$a Les misérables"), {12: "00027"}),
    book(title="$a [Titre $e roman]"),
    book("300 ## $a Contient : 1) Un ; 2) Deux", r"020 ## $d US\$15"),
    book(f"100 ## {HUGO} $4 0070", f"700 ## {HUGO} $4 0440"),
    book(f"100 ## {HUGO} $4 0070", "100 ## $3 90000001 $w .0..c..... $a Гюго $4 0070"),
    book(f"700 ## {HUGO}, ( $d 1885-1802 $4 0070"),
]


@pytest.mark.parametrize(("record", "finding"), SLIPS, ids=[finding for _, finding in SLIPS])
def test_a_slip_draws_one_finding_however_often_it_is_seen(record, finding):
    assert said(record) == said(record) == [finding]


@pytest.mark.parametrize("record", SOUND)
def test_what_only_looks_like_a_slip_passes(record):
    assert said(record) == []


def test_a_value_that_passed_in_one_record_is_judged_again_in_another():
    assert said(book(title="$a Die Hard")) == []
    assert said(book(title="$a Die Hard", at={31: "ger"})) != []


def test_titles_with_no_coded_subfield_are_not_said_to_share_one():
    found = [f for f in validate(RULES, book("245 1# $a Autre")) if f.tag == "245"]
    assert [f.rule for f in found] == ["subfield-required"]
    assert "sans 245 $w" in found[0].message("fr")


def test_every_verb_has_a_check():
    assert VERBS.keys() == CHECKS.keys()


def test_a_library_adds_a_check_of_its_own(tmp_path):
    row = 'punctuation-typed | MON | 300 $a | has at neither end "!"'
    (tmp_path / "local.txt").write_text(f"[bibliographic sense]\n{row}\n")
    rules = load_rules(tmp_path)
    assert rules.formats["bibliographic"].sense[-1].standing == Standing.LOCAL
    assert said(book("300 ## $a Rare !"), rules) == ["punctuation-typed 300 $a Rare"]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("245 $a | is pretty", "is not a check"),
        ("245 $a | begins in 245 $d", "must be followed by positions"),
        ("245 $9 | has text", "names no known place"),
    ],
)
def test_a_faulty_row_is_refused_with_its_cause(tmp_path, cells, cause):
    (tmp_path / "local.txt").write_text(f"[bibliographic sense]\nodd | | {cells}\n")
    with pytest.raises(TableError, match=f"line 2: .*{cause}"):
        load_rules(tmp_path)
