"""Why a file, record or line cannot be read or written, in the reader's language.

`rules.formats` words its causes in English, and they are stored so. They are recognised here when
they are shown; one that is not listed stays in English.
"""

import re
from functools import cache

from django.utils.translation import gettext, gettext_noop

# Replaced in this order, so a phrase comes before any shorter one that it holds.
CAUSES = (
    gettext_noop("the file is empty"),
    gettext_noop("the file ends in the middle of a record"),
    gettext_noop("the file starts in the middle of a record"),
    gettext_noop("this is not a file of records in ISO 2709, XML, line text or JSON"),
    gettext_noop("a ZIP archive or an office document"),
    gettext_noop("an office document"),
    gettext_noop("an RTF document"),
    gettext_noop("an xz archive"),
    gettext_noop("this is %(kind)s, not a file of records"),
    gettext_noop("the file holds %(format)s, not classic INTERMARC"),
    gettext_noop("the record is %(format)s, not classic INTERMARC"),
    gettext_noop("a record is larger than the limit of %(size)s MB"),
    gettext_noop("the gzip data is damaged"),
    gettext_noop("the gzip data breaks off before its end"),
    gettext_noop("the gzip data expands beyond the limit of %(size)s GB"),
    gettext_noop(
        "the gzip data expands more than %(ratio)s times; decompress it first if it does hold "
        "records"
    ),
    gettext_noop(
        "the file is not UTF-8 and was read as Windows-1252; if wrong, state its encoding"
    ),
    gettext_noop(
        "the file is neither UTF-8 nor, it seems, Windows-1252 (near %(text)s); state its "
        "encoding, such as cp850, mac-roman or cp1252"
    ),
    gettext_noop("the file breaks off or is not valid %(encoding)s"),
    gettext_noop("ISO 5426 is read only in ISO 2709 files, and this is not one"),
    gettext_noop(
        "the record is neither UTF-8 nor ISO 5426 (%(where)s); state its encoding, such as cp1252"
    ),
    gettext_noop("the record is in UTF-8, but %(where)s is not valid there"),
    gettext_noop("the record is not valid %(encoding)s"),
    gettext_noop("the record is cut short by the next one"),
    gettext_noop("the record does not start with a Guide"),
    gettext_noop("the record has no Guide; a blank one was supplied"),
    gettext_noop("the record has more than one Guide"),
    gettext_noop("the record has no end tag"),
    gettext_noop("the record holds no MARC Guide or zone"),
    gettext_noop("a second Guide starts another record"),
    gettext_noop("the Guide gives a length of %(stated)s bytes, but the record has %(length)s"),
    gettext_noop("the Guide has %(length)s characters instead of 24"),
    gettext_noop("the Guide had %(length)s characters; padded with blanks to 24"),
    gettext_noop("the Guide holds a byte that is not ASCII"),
    gettext_noop("the directory does not end where Guide/12-16 says"),
    gettext_noop("the directory holds something other than tags and numbers"),
    gettext_noop("the directory lists %(count)s zones, which is not what the record holds"),
    gettext_noop("%(text)s does not start with a 3-character tag"),
    gettext_noop("the tag %(tag)s is not 3 digits or letters"),
    gettext_noop("a subfield has no code"),
    gettext_noop("zone %(tag)s: write both indicators, with # for a blank"),
    gettext_noop("zone %(tag)s needs 2 indicators, then subfields such as $a"),
    gettext_noop("zone %(tag)s does not have 2 indicators"),
    gettext_noop("zone %(tag)s does not start with 2 indicators and a subfield"),
    gettext_noop("zone %(tag)s is not where the directory says"),
    gettext_noop("zone %(tag)s is a control zone, and cannot have indicators or subfields"),
    gettext_noop("zone %(tag)s has a bare value, which only zones 000 to 009 can have"),
    gettext_noop("zone %(tag)s has both a bare value and subfields"),
    gettext_noop("zone %(tag)s has text outside its subfields"),
    gettext_noop("zone %(tag)s has the subfield code %(code)s, which is not 1 character"),
    gettext_noop("zone 008 had %(length)s characters; padded with blanks to %(expected)s"),
    gettext_noop("zone %(tag)s holds the forbidden character U+%(point)s"),
    gettext_noop("line %(line)s is not a zone, and was taken for a title"),
    gettext_noop("the XML has a DOCTYPE with declarations, which are never read"),
    gettext_noop("the XML breaks off at line %(line)s, before its end"),
    gettext_noop("the XML breaks off at line %(line)s:"),
    gettext_noop("the XML is faulty:"),
    gettext_noop("the XML is nested more than %(depth)s deep"),
    gettext_noop("this XML (<%(root)s>) holds no MARC record"),
    gettext_noop("the JSON breaks off at line %(line)s, inside an array"),
    gettext_noop("the JSON is faulty:"),
    gettext_noop("this JSON holds no records:"),
    gettext_noop('a record must be an object with a "guide" string and a "zones" list'),
    gettext_noop("ISO 2709 needs a Guide of 24 printable ASCII characters"),
    gettext_noop("the record takes %(size)s bytes; ISO 2709 allows %(limit)s"),
    gettext_noop("zone %(tag)s takes %(size)s bytes; ISO 2709 allows %(limit)s"),
    gettext_noop("zone %(tag)s has an indicator or subfield code that is not ASCII"),
    gettext_noop("zone %(tag)s holds U+%(point)s, which XML cannot carry"),
    gettext_noop("line %(line)s:"),
    gettext_noop("byte %(offset)s:"),
)
PLACEHOLDER = re.compile(r"%\((\w+)\)s")
# Typed text is quoted, and may hold anything. Any other value ends with its clause.
_QUOTED = r"""b?(?:'.{0,200}'|".{0,200}")"""
_PLAIN = r"(?:[^,;:]|,(?=\d)){1,60}"
_VALUES = {"text": _QUOTED, "line": r"\d+", "offset": r"\d+"}


@cache
def _pattern(cause: str) -> re.Pattern[str]:
    parts = PLACEHOLDER.split(cause)
    parts[::2] = map(re.escape, parts[::2])
    parts[1::2] = [f"(?P<{name}>{_VALUES.get(name, _PLAIN)})" for name in parts[1::2]]
    return re.compile("".join(parts))


def translated_cause(text: str) -> str:
    for cause in CAUSES:
        if found := _pattern(cause).search(text):
            text = text.replace(found[0], gettext(cause) % found.groupdict())
    return text
