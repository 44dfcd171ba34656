"""The processor time of a conversion to UNIMARC, against pymarc's parse of the same records.

Run it with `python -m tests.benchmarks.unimarc`.
"""

import io
import time

import pymarc

from rules import load_rules, read_records
from rules.formats import iso2709
from rules.unimarc import Agency, to_unimarc
from tests import samples
from tests.benchmarks import synthetic

RUNS = 9


def seconds(work):
    start = time.process_time()
    for _ in work:
        pass
    return time.process_time() - start


def compare(name, records):
    rules, agency = load_rules(), Agency("FR", "Test")
    data = b"".join(map(iso2709.encode, records))
    ours, theirs = [], []
    for _ in range(RUNS):
        ours.append(seconds(to_unimarc(rules, record, agency) for record in records))
        theirs.append(seconds(pymarc.MARCReader(io.BytesIO(data), force_utf8=True)))
    print(
        f"{name}: {min(ours) / min(theirs):.2f} of pymarc's time,"
        f" and {ours[0] / min(theirs):.2f} in the first run, which cuts the stencils"
    )


if __name__ == "__main__":
    compare("5,000 synthetic records", [synthetic.record(rank) for rank in range(5000)])
    if samples.SHARED.exists():
        entries = (entry for path in samples.real_files() for entry in read_records(path))
        compare("The BnF's records", [entry.record for entry in entries])
