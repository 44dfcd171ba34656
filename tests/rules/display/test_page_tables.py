import pytest

from rules import TableError, load_rules
from rules.display.records import display
from tests.rules.building import RULES, authority


def labelled(rules, record, section):
    paragraphs = display(rules, record).sections.get(section, [])
    return {each.label: [line.text for line in each.lines] for each in paragraphs}


def local(folder, text):
    (folder / "local.txt").write_text(text)
    return load_rules(folder)


def test_a_row_joins_positions_and_zones_and_says_nothing_twice():
    record = authority(
        "PEP", "040 ## $a fr $a be", "603 ## $a Ixelles", at={12: "fr", 28: "19280530"}
    )
    shown = labelled(RULES, record, "summary")
    assert shown["Naissance"] == ["30 mai 1928", "Ixelles"]
    assert shown["Pays"] == ["France, Belgique"]


def test_a_code_that_says_nothing_is_left_out():
    assert "Pays" not in labelled(RULES, authority("PEP", at={12: "xx"}), "summary")


def test_a_library_moves_a_zone_and_its_own_zones_show_without_a_row(tmp_path):
    rules = local(
        tmp_path,
        "[authority zones]\n980 | R | A | | Fonds local\n980 $a | | | | Texte\n"
        "[authority page]\n610 | | summary | Références\n600 | PEP | intermarc\n",
    )
    record = authority("PEP", "600 ## $a Cinéaste", "610 ## $a Larousse", "980 ## $a Varda")
    assert labelled(rules, record, "summary")["Références"] == ["Larousse"]
    assert labelled(rules, record, "notes") == {"Fonds local": ["Varda"]}
    assert ["Cinéaste"] in labelled(rules, record, "intermarc").values()


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("600 | | top | Note", "not a known part of the page"),
        ("989 | | notes | Note", "not a known zone"),
        ("600 $9 | | notes | Note", "not a known subfield"),
        ("600 | XYZ | notes | Note", "not a known type"),
        ("031 | | summary | ISNI | address=isni.org/%", "an address starts with"),
        ("301 | | links | Voir | numbered", "numbered takes a subfield"),
    ],
)
def test_a_faulty_row_is_named(tmp_path, row, cause):
    with pytest.raises(TableError, match=f"line 2: .*{cause}"):
        local(tmp_path, f"[authority page]\n{row}\n")
