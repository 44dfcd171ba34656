"""A library's own tables, and the page that documents them."""

import re
from pathlib import Path

import pytest

from rules import TableError, load_rules, loading, validate
from rules.editing.skeletons import new_record
from rules.loading import sections, zones
from tests.rules.building import RULES, authority, errors, warnings

PAGE = (Path(__file__).parents[3] / "docs" / "rules.md").read_text("utf-8")
EXAMPLE = re.search(r"## A local zone.*?```\n(.*?)```", PAGE, re.DOTALL)[1]


def loaded(folder, text, encoding="utf-8"):
    (folder / "local.txt").write_bytes(text.encode(encoding))
    return load_rules.__wrapped__(folder)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_documented_example(tmp_path, encoding):
    (tmp_path / "._local.txt").write_bytes(b"\0\5")
    rules = loaded(tmp_path, EXAMPLE.replace("\n", "\r\n"), encoding)
    source = "610 ## $a Archives"
    assert validate(rules, authority("PEP", source, "980 ## $a Fonds Varda $b r")) == []
    assert errors(authority("PEP", source, "980 ## $b x"), rules) == [
        "subfield-required 980 $a",
        "value-unknown 980 $b",
    ]
    assert errors(authority("TIC", "980 ## $a Fonds"), rules) == ["zone-forbidden 980"]
    assert errors(authority("PEP"), rules) == ["zone-required 610"]
    assert rules.formats["authority"].zones["980"].subfields["b"].label == "Accès"
    assert warnings(authority("PEP", "980 ## $a Fonds")) == ["zone-unknown 980"]


def test_the_page_names_every_section_and_option():
    for name in (*loading._SECTIONS, *zones._OPTIONS, *sections._LINK_OPTIONS):
        assert re.search(rf"`{name}[`= ]", PAGE), name


def test_tightening_and_widening(tmp_path):
    rules = loaded(
        tmp_path,
        """[authority zones]
        008 12-13  | | | | | closed
        600        | NR   // one note is enough
        045 $a = g | | A | | Graveur
        [authority conditions]
        zone-required | PEP | 008 17 is f | 603 present
        [authority types]
        PEP | | | | 100 603""",
    )
    record = authority("PEP", "045 ## $a g", *["600 ## $a x"] * 2, at={12: "q9", 17: "f"})
    assert errors(record, rules) == [
        "code-unknown 008 12-13",
        "zone-repeated 600",
        "zone-required 603",
    ]
    assert errors(record, RULES) == ["value-unknown 045 $a"]
    assert rules.kind_of(authority("ORG")).type == "ORG"
    assert [z.tag for z in new_record(rules, rules.kind_named("PEP")).zones] == [
        "008",
        "100",
        "603",
    ]


@pytest.mark.parametrize(
    ("section", "row", "cause"),
    [
        ("authority zones", "[autority zones]", "not a known section"),
        ("authority zones", "98 | R", "not a place"),
        ("authority zones", "9XX | R", "is a range"),
        ("authority zones", "980 $a | R", "980 needs a row"),
        ("authority zones", "980 | X", "R or NR"),
        ("authority zones", "980 | R | O PPE", '"PPE" is not a known column'),
        ("authority zones", "980 | R | A A", "2 statuses"),
        ("authority zones", "980 | R | A | Fonds", "not a standing"),
        ("authority zones", "980 | | | | | lenght=2", "not an option"),
        ("authority zones", "980 | | | | | | x", "7 cells"),
        ("authority zones", "008 12-13 | | | | | default=fra", "does not fit"),
        ("authority zones", "008 12-13 | | | | | stamp=created", "needs form"),
        ("authority zones", "008 13-14", "overlaps"),
        ("authority types", "LOC | Local | 09=z | 100", "cannot add one"),
        ("authority types", "PEP | | | 110", "cannot change"),
        ("authority conditions", "r | | 008 12-13 is f | 600 present", "does not fit"),
        ("authority conditions", "r | | | 045 $z present", "subfield of 045"),
        ("authority conditions", "r | | | 600 presnt", "not a place followed by"),
        ("authority links", "301 | | same | 301 302", "not a known zone"),
        ("authority links", "600 | | same", "no $3"),
        ("bibliographic link conditions", "700 | any | 080 59 is a", "not a known zone"),
        ("authority punctuation", "600 | $a | , %", "double quotes"),
        ("codes countries", "| Nulle part", "code is missing"),
    ],
)
def test_a_faulty_table_gives_file_line_and_cause(tmp_path, section, row, cause):
    with pytest.raises(TableError, match=rf"local\.txt, line 3: .*{re.escape(cause)}"):
        loaded(tmp_path, f"[{section}]\n\n{row}\n")


def test_any_slip_in_the_example_loads_or_is_explained(tmp_path, monkeypatch):
    # Hundreds of loads: keep to the tables that the example needs.
    shipped = loading._rows_in(loading.TABLES, local=False)
    few = [r for r in shipped if r.section == "types" or r.cells[0] == "610"]
    few = [r for r in few if r.subject == "authority"]
    read = loading._rows_in
    monkeypatch.setattr(
        loading, "_rows_in", lambda f, local: read(f, local=True) if local else few[:]
    )
    text = re.sub(" +", " ", EXAMPLE)
    loaded(tmp_path, text)
    causes = []
    for at in range(len(text)):
        for slip in ("", "|"):
            try:
                loaded(tmp_path, text[:at] + slip + text[at + 1 :])
            except TableError as error:
                causes.append(str(error))
    assert causes
    assert [cause for cause in causes if not re.search(r"local\.txt, line \d+: ", cause)] == []


def test_a_folder_that_would_be_ignored_is_refused(tmp_path):
    with pytest.raises(TableError, match="not a folder"):
        load_rules(tmp_path / "absent")
    (tmp_path / "local.csv").write_text(EXAMPLE, "utf-8")
    with pytest.raises(TableError, match=r"local\.csv: .*\.txt"):
        load_rules(tmp_path)


def test_a_stray_byte_does_not_garble_the_other_accents(tmp_path):
    (tmp_path / "local.txt").write_bytes(
        "[authority zones]\n980 | | | | Accès\n".encode() + b"\xe9"
    )
    with pytest.raises(TableError, match=r"line 3: .*UTF-8"):
        load_rules(tmp_path)
