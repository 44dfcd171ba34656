"""Small records written as text, and what the validator says of them."""

from datetime import date

from rules import Record, load_rules, read_records, validate
from rules.editing.managed import stamped
from rules.editing.skeletons import new_guide, new_zone
from rules.formats.text_zone import format_zone, parse_zone
from rules.record import Zone
from rules.values.checksums import make_identifier
from tests import samples

RULES = load_rules()
TYPES = ["PEP", "ORG", "TUT", "TUM", "TIC", "RAM", "MAR", "GEO"]
DOCUMENTS = ["IMP", "SON", "IA", "MM", "INF", "IF", "CP", "MUS", "MSM", "MSA", "MED", "OBJ", "ASP"]
HEADINGS = {
    "PEP": "100 ## $w .0..b..... $a Varda $m Agnès $d 1928-2019",
    "ORG": "110 ## $w 20..b..... $a Ciné-Tamaris $c Paris",
    "TUT": "141 ## $w .0..b.fre. $a Roman de Renart",
    "TUM": "144 0# $w ....b.fre. $a Sonates $b Violon, piano",
    "TIC": "145 03 $w .0..b.fre. $a Le |bonheur $e film",
    "RAM": "166 ## $w ....b..... $a Cinéma",
    "MAR": "123 ## $w ....b..... $a Erato",
    "GEO": "170 ## $w .1..b.fre. $a Sète $c Hérault",
}


def zone(line):
    return parse_zone(line)


def lines(record, tag):
    return [format_zone(found) for found in record.all(tag)]


def _record(kind, number, texts):
    identifier = make_identifier("TEST", number, authority=kind.format == "authority")
    zones = [Zone.control("001", identifier)]
    if kind.type != "ANL":
        zones.append(new_zone(RULES, kind, "008"))
    zones += sorted(map(zone, texts), key=lambda each: each.tag)
    record = Record(new_guide(RULES, kind), tuple(zones))
    return stamped(RULES, record, date(2020, 1, 15), new=True)


def authority(type_, *texts, number="90000001", heading=None, at=None):
    """A sound authority with these zones; `at` overwrites positions of its 008."""
    record = _record(RULES.kind_named(type_), number, [heading or HEADINGS[type_], *texts])
    needed = {"TUM": {18: "sn "}, "MAR": {57: "2"}}.get(type_, {})
    return with_008(record, needed | (at or {}))


def document(*texts, type_="MON", column="SON", number="90000100", title="245 1# $a Titre"):
    return _record(RULES.kind_named(type_, column), number, [title, *texts])


def overwritten(value, changes):
    for start, text in changes.items():
        value = value[:start] + text + value[start + len(text) :]
    return value


def with_008(record, changes):
    index = record.zones.index(record.first("008"))
    value = overwritten(record.control("008"), changes)
    return record.with_zone_replaced(index, Zone.control("008", value))


def with_guide(record, changes):
    return record._replace(guide=overwritten(record.guide, changes))


def brief(findings, severity):
    return [f"{f.rule} {f.tag} {f.where}".strip() for f in findings if f.severity == severity]


def errors(record, rules=RULES):
    return brief(validate(rules, record), "error")


def warnings(record, rules=RULES):
    return brief(validate(rules, record), "warning")


def records_in(paths):
    return [entry.record for path in paths for entry in read_records(path)]


def real(name):
    return records_in([samples.shared(name)])


def all_real():
    paths = [samples.shared(name) for name, *_ in samples.ISO_FILES]
    return records_in(paths + samples.sru_responses())
