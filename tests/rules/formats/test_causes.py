"""Every message of the readers and writers has a code, and a wording in both languages."""

import ast
import io
import pickle
import random
from pathlib import Path
from string import Formatter

import pytest

from rules import Record, UnreadableFileError, Zone, read_records, write_records
from rules.formats import FORMATS, DamagedRecordError
from rules.reporting.causes import WORDINGS, Cause, in_language, pack_cause, unpack_cause

ROOT = Path(__file__).parents[3]
SOURCES = [*ROOT.glob("rules/formats/**/*.py"), *ROOT.glob("catalog/exchange/**/*.py")]
CALLS = [n for p in SOURCES for n in ast.walk(ast.parse(p.read_bytes())) if type(n) is ast.Call]
TAKERS = ("UnreadableFileError", "UnwritableRecordError", "DamagedRecordError", "notices.append")


def placeholders(wording):
    return {name for _, name, _, _ in Formatter().parse(wording) if name}


def test_both_languages_have_the_same_placeholders():
    for code, (english, french) in WORDINGS.items():
        assert placeholders(english) == placeholders(french), code
        assert english != french or code == "several"
        assert "code" not in placeholders(english), "that name holds a stored cause's own code"


def test_each_cause_is_given_the_details_that_its_wording_needs():
    made = [c for c in CALLS if ast.unparse(c.func) == "Cause" and type(c.args[0]) is ast.Constant]
    assert made
    for call in made:
        assert {k.arg for k in call.keywords} == placeholders(WORDINGS[call.args[0].value][0])


def test_no_message_is_written_out_in_a_reader_or_writer():
    given = [call.args[0] for call in CALLS if ast.unparse(call.func) in TAKERS]
    given += [k.value for call in CALLS for k in call.keywords if k.arg == "damage"]
    texts = list(map(ast.unparse, given))
    assert texts
    assert [text for text in texts if text.startswith(("'", '"', "f'", 'f"', "str("))] == []


@pytest.mark.parametrize("format", FORMATS)
def test_damaged_files_give_coded_causes_that_survive_storage(format):
    stream, chance, causes = io.BytesIO(), random.Random(1), []
    record = Record("00000n0 ap2200000   45  ", (Zone("100", "  ", (("a", "Hugo é"),)),))
    write_records([record] * 2, stream, format)
    for _ in range(300):
        data = bytearray(stream.getvalue())
        data[chance.randrange(len(data))] = chance.choice(b'\0\x1e\x1f\xe9\n <"$0')
        try:
            for entry in read_records(io.BytesIO(data)):
                causes += filter(None, (entry.damage, *entry.notices))
        except UnreadableFileError as error:
            causes.append(error.cause)
    assert causes
    for cause in causes:
        for copy in (unpack_cause(pack_cause(cause)), pickle.loads(pickle.dumps(cause))):
            assert copy == cause != in_language(copy, "fr")


@pytest.mark.parametrize("cause", ["plain", Cause("file-empty")])
def test_errors_keep_their_text_and_cause_between_processes(cause):
    error = pickle.loads(pickle.dumps(DamagedRecordError(cause, 3)))
    assert (str(error), error.line, type(error.cause)) == (f"line 3: {cause}", 3, type(cause))


def test_plain_text_is_never_taken_for_a_code():
    for text in ("the file is empty", "file-empty", '{"code": "file-empty"}', "\x1f{"):
        assert in_language(unpack_cause(text), "fr") == text
    packed = pack_cause(Cause("file-empty"))
    assert unpack_cause(pack_cause(packed)) == packed
    assert unpack_cause(packed.replace("file-empty", "withdrawn")) == "the file is empty"
