"""The processor time of a conversion to UNIMARC, against pymarc's parse of the same records.

Run it with `python -m tests.benchmarks.unimarc`. The measures take turns on small batches, so that
a busy machine slows them all alike.
"""

import io
import time

import pymarc

from rules import load_rules, read_records, write_records
from rules.formats import iso2709
from rules.unimarc import Agency, to_unimarc
from tests import samples
from tests.benchmarks import synthetic

RUNS, BATCH = 5, 200


def parse(_records, data):
    for _ in pymarc.MARCReader(io.BytesIO(data), force_utf8=True):
        pass


def convert(records, _data):
    rules, agency = load_rules(), Agency("FR", "Vedette")
    for record in records:
        to_unimarc(rules, record, agency)


def export(_records, data):
    records = (entry.record for entry in read_records(io.BytesIO(data)))
    write_records(records, io.BytesIO(), "unimarc")


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def compare(name, records):
    first = seconds(convert, records, b"")
    batches = [records[at : at + BATCH] for at in range(0, len(records), BATCH)]
    spent = dict.fromkeys((parse, convert, export), 0)
    for batch in batches * RUNS:
        data = b"".join(map(iso2709.encode, batch))
        for work in spent:
            spent[work] += seconds(work, batch, data)
    print(
        f"{name}: converted in {spent[convert] / spent[parse]:.2f} of pymarc's time;"
        f" read, converted and written at {spent[parse] / spent[export]:.2f} of its rate."
        f" The first pass, which cuts the stencils, took {first:.1f} s."
    )


if __name__ == "__main__":
    load_rules()
    compare("5,000 synthetic records", [synthetic.record(rank) for rank in range(5000)])
    if samples.SHARED.exists():
        entries = (entry for path in samples.real_files() for entry in read_records(path))
        compare("The BnF's records", [entry.record for entry in entries])
