"""The `learn_rules` command."""

import pytest
from django.core.management import call_command

from rules.errors import VedetteError
from rules.loading import TABLES
from tests import samples


@pytest.mark.bnf
def test_the_shipped_table_is_what_the_command_gives(capsysbinary):
    files = [samples.shared(name) for name, *_ in samples.ISO_FILES] + samples.sru_responses()
    files += samples.shared("records/interxmarc").glob("*.xml")
    call_command("learn_rules", *map(str, files))
    assert capsysbinary.readouterr().out.decode() == (TABLES / "learned/bnf.txt").read_text("utf-8")


def test_an_unreadable_file_leaves_the_last_table_in_place(tmp_path):
    output, files = tmp_path / "learned.txt", list(map(str, samples.DEMO_FILES))
    call_command("learn_rules", *files, "--output", str(output))
    table = output.read_text()
    assert f"The habits of {samples.DEMO_COUNT} records" in table
    with pytest.raises(SystemExit) as stopped:
        call_command("learn_rules", files[0], str(tmp_path / "none"), "--output", str(output))
    assert (stopped.value.code, output.read_text()) == (2, table)


@pytest.mark.parametrize("output", ["records.txt", "nowhere/learned.txt", "."])
def test_an_unusable_output_is_refused(tmp_path, output):
    records = tmp_path / "records.txt"
    records.write_bytes(samples.DEMO_FILES[0].read_bytes())
    with pytest.raises(VedetteError):
        call_command("learn_rules", str(records), "--output", str(tmp_path / output))
    assert records.read_bytes() == samples.DEMO_FILES[0].read_bytes()
