"""Invented authorities in the shape that the BnF's service gives since August 2026."""

from rules.record import Record, Zone
from rules.values.checksums import make_identifier

GUIDE = "00000c1 ap22000272  45  "
CODED = "850622240830frfrem".ljust(61) + "010"
MOTHER, SON, THEATRE, FAMILY = "90000101", "90000102", "90000103", "90000104"


def _record(number, *lines, guide=GUIDE, coded=CODED):
    """Each line is a tag, then subfields with `|` before the code and `=` after it."""
    zones = [
        Zone(line[:3], "  ", tuple(tuple(each.split("=")) for each in line.split("|")[1:]))
        for line in lines
    ]
    identifier = Zone.control("001", make_identifier("TEST", number, authority=True))
    return Record(guide, (identifier, Zone.control("008", coded), *zones))


RECENT = [
    _record(
        MOTHER,
        "031|a=0000000121032683|2=ISNI|d=20170818\t",
        "031|z=0000000121032683|2=VIAF|d=20130724\t",
        "040|a=fr",
        "041|a=fre",
        "041|t=eng",
        "100|w= 0  b|a=Valmore|m=Anne|d=1802-1870",
        "320|0=2|00=2|a=Académie fictive|7=1854-1870",
        f"320|0=9|00=9|3={THEATRE}|a=Théâtre du Phare|c=Sète",
        f"320|0=5|00=5|3={SON}|a=Valmore|m=Paul|d=1824-1895",
        f"320|0=1|00=1|3={FAMILY}|a=Valmore|e=famille",
        "400|w=   2b|a=Ariel|d=1802-1870",
        "400|w=    b spa|a=Valmore|m=Ana|d=1802-1870",
        "400|w=    c rus|a=Вальмор|m=Анна",
        "603|a=Sète|a=fr|b=Liège|b=be",
        "610|a=Le phare / Anne Valmore, 1851",
        "643|a=Romancière|a=dramaturge",
        "907|o=OPP|a=14674169",
        "907|o=NOE|a=ark:/12148/cb14674169d",
        "991|a=gmr|d=20260821",
        "996|o=OPP|a=14674169|d=20260821",
        "996|o=NOE|a=ark:/12148/cb14674169d|d=20260821",
    ),
    _record(
        SON,
        "040|a=fr",
        "041|a=fre",
        "100|w= 0  b|a=Valmore|m=Paul|d=1824-1895",
        f"320|0=6|00=6|3={MOTHER}|a=Valmore|m=Anne|d=1802-1870",
        "991|a=gmr|d=20260907",
    ),
]
EARLIER = [
    _record(
        THEATRE,
        "110|w=20..b.....|a=Théâtre du Phare|c=Sète",
        f"311|3={MOTHER}|w=.0..b.....|a=Valmore|m=Anne|d=1802-1870",
        guide="00000c1 ac22000272  45  ",
        coded="850622240830frfre".ljust(61) + "010 ",
    ),
    _record(
        FAMILY,
        "100|w=.0..b.....|a=Valmore|e=famille",
        coded="850622240830frfre".ljust(61) + "010 ",
    ),
]


def as_served(records):
    """The records as XML, with nothing mended, which Vedette's own writer would refuse."""

    def element(tag, indicators, subfields, value):
        if value is not None:
            return f'<controlfield tag="{tag}">{value}</controlfield>'
        inside = "".join(f'<subfield code="{code}">{text}</subfield>' for code, text in subfields)
        return f'<datafield tag="{tag}" ind1=" " ind2=" ">{inside}</datafield>'

    return "".join(
        f"<record><leader>{guide}</leader>{''.join(element(*zone) for zone in zones)}</record>"
        for guide, zones in records
    )
