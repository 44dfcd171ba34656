"""Line text as web pages, mail and other MARC tools leave it."""

import re
import shutil
import subprocess
import textwrap

import pytest

from rules import UnreadableFileError, Zone, read_records
from rules.formats import FORMATS, limits
from rules.formats.text import format_record, parse_zone
from tests import samples
from tests.rules.formats.examples import (
    CODED,
    GUIDE,
    THREE,
    entries,
    note,
    person,
    records,
    written,
)

BOOK = "000 00000c0#m#2200000###45a#\n001 LOCAL1\n245 1# $a Un titre\n"
WEB_BOOK = "000 00706c0 m 2200027 45a\n001 LOCAL1\n008 970701s 1856 frfre b\n"


def codes(entry):
    return [notice.details["cause"].code for notice in entry.notices]


def with_spaces(record, gap=" "):
    lines = [f"000{gap}{record.guide}"]
    for zone in record.zones:
        subfields = "".join(f" ${code} {value}" for code, value in zone.subfields)
        lines.append(f"{zone.tag}{gap}{zone.value or zone.indicators.replace(' ', '.')}{subfields}")
    return "\n".join(lines) + "\n"


def collapsed(record):
    return re.sub(" +", " ", with_spaces(record)).replace(" \n", "\n")


def test_collapsed_authority_is_put_back_and_says_so():
    [entry] = entries(collapsed(THREE[0]))
    assert entry.record == THREE[0]
    assert codes(entry) == ["blanks-put-back"] * 3


def test_collapsed_book_is_put_back():
    [book] = records(WEB_BOOK + "009 a f\n245 1. $a Un titre")
    assert book.guide[5:] == "c0 m 2200000   45a "
    assert book.control("008") == "970701s 1856                 frfre     b      "
    assert book.control("009") == "a  f".ljust(19)


@pytest.mark.parametrize(("dates", "start"), [("1935-....", 28), ("....-1935", 38), ("", None)])
def test_a_lone_year_is_placed_by_the_heading_or_refused(dates, start):
    heading = "100 .. $w 0 b $a Sand" + (dates and f" $d {dates}")
    [entry] = entries(f"000 00000c0 ap2200000 45\n008 870803070612frfref 1935 a 1\n{heading}")
    if start:
        assert entry.record.control("008").index("1935") == start
    else:
        assert entry.damage.startswith("line 2: 008 has lost its runs of blanks")


def test_lone_indicator_goes_where_the_tables_have_it():
    [entry] = entries(WEB_BOOK + "245 1 $a Un titre\n260 1 $a Paris")
    assert [zone.indicators for zone in entry.record.zones[-2:]] == ["1 ", " 1"]
    assert codes(entry)[-1] == "indicator-guessed"


def test_collapsed_unimarc_is_named():
    with pytest.raises(UnreadableFileError, match="UNIMARC"):
        entries("000 cam 22 450\n100 .. $a 20241104d2024 m y0frey50 ba\n200 1. $a Un titre")


@pytest.mark.bnf
def test_real_collapsed_records_are_put_back_or_refused():
    files = (samples.shared(name) for name, *_ in samples.ISO_FILES)
    real = [entry.record for path in files for entry in read_records(path)][::12]
    read = 0
    for record in real:
        [entry] = entries(collapsed(record))
        assert entry.record or "lost its runs of blanks" in entry.damage
        if entry.record:
            read += 1
            assert entry.record.guide == record.guide
            assert entry.record.control("008") == record.control("008")
    assert read > len(real) / 4


@pytest.mark.parametrize("gap", ["  ", "    ", " \t", "\xa0\xa0"])
def test_constant_gap_after_the_tag_is_layout(gap):
    assert records("".join(with_spaces(record, gap) for record in THREE)) == THREE


def test_gap_of_control_zones_alone_moves_no_indicator():
    [record] = records(f"000    {GUIDE}\n001    A\n008    {CODED}\n100  5 $a x\n400 1  $a y")
    assert record.control("008") == CODED
    assert [zone.indicators for zone in record.zones[2:]] == [" 5", "1 "]


def test_final_w_without_its_last_blank_is_not_shifted():
    assert parse_zone("245 1  $a Titre $w     b fre").first("w").rstrip() == "    b fre"


@pytest.mark.parametrize("width", range(40, 80, 3))
def test_wrapped_lines_are_joined(width):
    line = (
        "260 ## $a Paris $c Lévy frères et Cie $d 1856 $e Impr. de la rue de $f 300 p. $g tiré à "
        "10 000 ex. en 1857 $h Les 120 jours et une nuit de plus $i 1858"
    )
    [entry] = entries(BOOK + "\n".join(textwrap.wrap(line, width)) + "\n300 ## $a Note")
    assert entry.record.zones[2:] == (parse_zone(line), parse_zone("300 ## $a Note"))
    assert set(codes(entry)) == {"line-joined"}


@pytest.mark.parametrize(
    "lines", ["008 970701s 1856      \nfrfre\n300 ## $a x", "100 ## $w  0\nb $a x", "24 1# $a x"]
)
def test_break_that_may_hide_blanks_or_a_mistyped_tag_is_damage(lines):
    assert re.match(r"line [45]: ", entries(BOOK + lines)[0].damage)


@pytest.mark.parametrize("gap", ["", "\n"])
@pytest.mark.parametrize("footer", ["© BnF", "Retour\nAide\n\n2024 BnF", "100 résultats"])
def test_footer_does_not_cost_the_record(gap, footer):
    found = entries((BOOK + gap + footer + "\n\n") * 2)
    assert [entry.record for entry in found] == records(BOOK) * 2
    assert all(footer.split()[0] in entry.notices[0] for entry in found)


def test_colours_of_a_terminal_are_dropped():
    assert records(BOOK.replace("245 1#", "\x1b[32m245 1#\x1b[0m")) == records(BOOK)


def test_marcedit():
    [entry] = entries(
        "=LDR  " + GUIDE.replace(" ", "\\") + "\r\n=008  " + CODED.replace(" ", "\\") + "\r\n"
        "=100  \\5$w\\0\\\\b.....$a{acute}Emile {OElig}uvre\r\n"
        "=600  \\\\$a12 {dollar}a {lcub}x{rcub} C:\\n {eacute}t{U+00E9} {what}\r\n"
    )
    assert entry.record.guide == GUIDE
    assert entry.record.zones == (
        Zone.control("008", CODED),
        Zone("100", " 5", (("w", " 0  b....."), ("a", "Émile Œuvre"))),
        note("12 $a {x} C:\\n été {what}"),
    )
    assert codes(entry) == ["mnemonic-unknown"]


@pytest.mark.parametrize(
    ("line", "indicators"), [("245 1\\$aX", "1 "), ("245 \\\\ $a X", "  "), ("245 \\4$aX", " 4")]
)
def test_backslash_is_a_blank_indicator(line, indicators):
    assert parse_zone(line) == Zone("245", indicators, (("a", "X"),))


@pytest.mark.skipif(not shutil.which("yaz-marcdump"), reason="needs yaz")
def test_lines_of_yaz(tmp_path):
    (path := tmp_path / "records.mrc").write_bytes(written(THREE, "iso2709"))
    found = entries(subprocess.check_output(["yaz-marcdump", path]))
    assert [entry.record.zones for entry in found] == [record.zones for record in THREE]
    assert [codes(entry) for entry in found] == [["yaz-guide"]] * 3


@pytest.mark.parametrize(
    "text", ["0060935464\n0061120081", "9782070360024\n", "000-7-15566-2", "006 093546 4\n"]
)
def test_list_of_isbns_is_no_file_of_records(text):
    with pytest.raises(UnreadableFileError, match="not a file of records"):
        entries(text)


def test_numbered_list_is_no_record():
    assert "not a record" in entries("001 Dupont\n002 Martin\n003 Durand")[0].damage


# A record in ISO 2709 has too few bytes to reach the limit.
@pytest.mark.parametrize("format", [each for each in FORMATS if each != "iso2709"])
def test_too_many_subfields_cost_only_their_record(monkeypatch, format):
    data = written([person(9, Zone("600", "  ", (("a", "x"),) * 50)), THREE[1]], format)
    monkeypatch.setattr(limits, "SUBFIELDS", 40)
    first, second = entries(data)
    assert "limit of 40" in first.damage
    assert format_record(second.record).count("\n") == 3
