"""The French catalogue is whole and current. `make messages` updates and compiles it."""

import io
import re
import shutil
from pathlib import Path

import polib
import pytest
from django.core.management import call_command
from django.utils import translation

from catalog.web.filters import translated_cause
from rules.errors import UnreadableFileError
from rules.formats import read_records
from tests.samples import program

CHECKOUT = Path(__file__).parents[3]
FRENCH = Path("catalog/locale/fr/LC_MESSAGES/django.po")


@pytest.fixture(scope="module")
def entries():
    return polib.pofile(CHECKOUT / FRENCH)


def key(entry):
    return entry.msgctxt, entry.msgid, entry.msgid_plural


def wordings(entry):
    """Pairs of English and French: one, or the singular and the plural."""
    if not entry.msgid_plural:
        return [(entry.msgid, entry.msgstr)]
    return [(entry.msgid, entry.msgstr_plural[0]), (entry.msgid_plural, entry.msgstr_plural[1])]


def test_the_catalogue_holds_the_marked_strings_and_no_others(
    entries, tmp_path, monkeypatch, settings
):
    program("xgettext")
    ignored = shutil.ignore_patterns("__pycache__", "*.po", "*.mo")
    for folder in ("catalog", "templates"):
        shutil.copytree(CHECKOUT / folder, tmp_path / folder, ignore=ignored)
    settings.LOCALE_PATHS = [tmp_path / "catalog/locale"]
    monkeypatch.chdir(tmp_path)
    call_command("makemessages", locale=["fr"], verbosity=0)
    assert set(map(key, polib.pofile(tmp_path / FRENCH))) == set(map(key, entries))


def test_every_string_is_translated(entries):
    # Neither a fuzzy nor an obsolete entry counts as translated.
    assert [entry.msgid for entry in entries if not entry.translated()] == []


def test_translations_keep_placeholders_and_markup(entries):
    def marks(text):
        return sorted(re.findall(r"%\(\w+\)\w|%.?|\{\w*\}|<[^>]+>", text))

    pairs = [pair for entry in entries for pair in wordings(entry)]
    assert [french for english, french in pairs if marks(english) != marks(french)] == []


def test_translations_follow_french_typography(entries):
    fault = re.compile(r"""['"“”]|\.\.\.|«(?!\xa0)|(?<!\xa0)[:;?!»]""")
    texts = [french for entry in entries for _, french in wordings(entry)]
    # An example of a search, such as auteur:hugo, is typed as it stands.
    texts = [text for text in texts if not re.match(r"\w+:\S", text)]
    assert [text for text in texts if fault.search(re.sub(r"<[^>]+>|https?://", "", text))] == []


def test_the_compiled_catalogue_is_current(entries):
    compiled = polib.mofile(str(CHECKOUT / FRENCH.with_suffix(".mo")))
    assert compiled.metadata["Plural-Forms"] == entries.metadata["Plural-Forms"]
    assert {(e.msgctxt, *wordings(e)) for e in compiled} == {
        (e.msgctxt, *wordings(e)) for e in entries
    }


@pytest.mark.parametrize(
    ("data", "french"),
    [
        (b"", "le fichier est vide"),
        (
            b"PK\x03\x04" + bytes(40),
            "l’archive ZIP est endommagée ou tronquée",
        ),
        (
            b"000 00000n0#ap2200000###45##\n100 ## $a Hugo\n400 Olympio\n",
            "ligne 3\xa0: la zone 400 doit avoir 2 indicateurs, puis des sous-zones telles que $a",
        ),
    ],
)
def test_why_a_file_cannot_be_read_is_told_in_either_language(data, french):
    try:
        (cause,) = (entry.damage for entry in read_records(io.BytesIO(data)))
    except UnreadableFileError as error:
        cause = error.cause
    with translation.override("fr"):
        assert translated_cause(cause) == french
    with translation.override("en"):
        assert translated_cause(cause) == cause
