"""What is scanned, pasted, or saved by a spreadsheet."""

import pytest

from catalog.core.errors import RefusedError
from catalog.exchange.copying.lists import MOST_LINES, list_text, read_list
from catalog.exchange.copying.references import read_reference
from tests.desk import EAN, HUGO, HUGO_ARK, ISBN, ISBN_10, NOVEL, SHARED_ISBN


@pytest.mark.parametrize(
    ("text", "scheme", "key"),
    [
        ("ISBN-13 : 978‑2‑07‑036002‑4 (br.)", "isbn", ISBN),
        ("\u202a2 07 036002 4", "isbn", ISBN),
        ("080442957x", "isbn", "9780804429573"),
        (f"{ISBN}50695", "isbn", ISBN),
        ("çè_éàèà\"-ààé'", "isbn", ISBN),
        (f'="{ISBN}"', "isbn", ISBN),
        ("9,782070360024E+12", "isbn", ISBN),
        ("9\u202f782\u202f070\u202f360\u202f024,00", "isbn", ISBN),
        (EAN, "ean", EAN),
        ("036000291452", "ean", "0036000291452"),
        ("9790260000438", "ean", "9790260000438"),
        (f"https://catalogue.bnf.fr/{HUGO_ARK}.public?x=1", "ark", HUGO),
        ("ark%3A%2F12148%2Fcb11907966z", "ark", HUGO),
        ("cb100000034q", "ark", "100000034"),
        ("frbnf366671850000009", "number", NOVEL),
        ("100000034", "number", "100000034"),
        ("38493463-001", "number", "38493463-001"),
    ],
)
def test_spellings_of_a_reference(text, scheme, key):
    reference = read_reference(text)
    assert (reference.scheme, reference.key) == (scheme, key)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9782070360025", "check digit"),
        ("2070360025", "check digit"),
        ("978207036002", "has 12 digits"),
        ("9,78207E+12", "rounded"),
        ("9782070000000", "rounded"),
        ("ark:/12148/cb11907966b", "last character"),
        ("https://gallica.bnf.fr/ark:/12148/bpt6k5619759j", "not that of a record"),
    ],
)
def test_faulty_reference_is_explained(text, cause):
    with pytest.raises(RefusedError, match=cause):
        read_reference(text)


def values(text):
    return [each.reference and each.reference.value for each in read_list(text)]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("delimiter", ";\t")
def test_sheet_of_french_excel(encoding, delimiter):
    rows = ["Commande de février;;", "Code-barres;Titre;ISBN", f'{EAN};"Été; œuvres\nII";{ISBN}']
    rows += [";;", "20260101;B;9,78207E+12", "20260102;C;306406152", "20260103;D;", "4;E;36667184"]
    data = "\r\n".join(rows).replace(";", delimiter).encode(encoding)
    listed = read_list(list_text(data))[2:]
    assert [(each.line, each.reference and each.reference.value) for each in listed] == [
        (3, ISBN),
        (5, None),
        (6, "0306406152"),
        (7, None),
        (8, None),
    ]
    assert "rounded" in listed[1].remark
    assert "leading zero" in listed[2].remark


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{ISBN}\r{HUGO_ARK}\r{NOVEL}", [ISBN, HUGO_ARK, NOVEL]),
        (f"{ISBN}, {SHARED_ISBN}, {EAN}", [ISBN, SHARED_ISBN, EAN]),
        (f"{ISBN} {SHARED_ISBN}", [ISBN, SHARED_ISBN]),
        (f"Camus, L'étranger ISBN 978-2-07-036002-4 (br.)\n{EAN}", [ISBN, EAN]),
        (f"9,78207E+12\n{ISBN}\n306406152", [None, ISBN, "0306406152"]),
        (f"EAN;ISBN-10\n9,78207E+12;{ISBN_10}\n{EAN};", [None, ISBN_10, EAN]),
        (f'"12 tours;{ISBN}\nB;{EAN}', [ISBN, EAN]),
        ("Notice\n306406152", [None, "306406152"]),
        (f"B00012345;{ISBN}\n20260101;{EAN}", [ISBN, EAN]),
    ],
)
def test_shapes_of_a_list(text, expected):
    assert values(text) == expected


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"PK\x03\x04", "as CSV"), (b"Titre\nA", "No ISBN"), (b"1\n" * 2 * MOST_LINES, "Split it")],
)
def test_what_is_no_list_is_refused(data, cause):
    with pytest.raises(RefusedError, match=cause):
        read_list(list_text(data))
