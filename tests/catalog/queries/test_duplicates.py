import pytest

from catalog.queries.proposals import propose
from tests.catalog.helpers import heading, replaced, row
from tests.factories import W, content, person, stored

pytestmark = pytest.mark.django_db


def matches(proposal):
    return [(f.rule, f.severity, f.number) for f in proposal.findings if f.number]


@pytest.mark.parametrize(
    ("type_code", "name", "rule"),
    [
        ("PEP", "ZOLA $m Emile $d 1840-1902", "heading-duplicate"),
        ("PEP", "Sandoz", "heading-duplicate"),
        ("PEP", "Zola $m Émile", "heading-similar"),
        ("PEP", "Zolla $m Émile $d 1840-1902", "heading-similar"),
        ("PEP", "Émile $m Zola", "heading-similar"),
        ("PEP", "Zola $m Émile $d 1950-2010", None),
        ("PEP", "Zola $m François", None),
        ("ORG", "Sandoz", None),
    ],
)
def test_new_heading_is_compared_with_those_of_its_type(type_code, name, rule):
    zola = person("Zola $m Émile $d 1840-1902", f"400 ## {W} $a Sandoz")
    found = matches(propose(None, None, content(type_code, heading(type_code, name))))
    assert found == ([(rule, "warning", zola)] if rule else [])


def test_renaming_warns_of_others_but_not_of_the_record_itself():
    zola, sand = person("Zola"), person("Sand $m George")
    for name, expected in [("Zola", [zola]), ("Sand $m Georges", [])]:
        proposal = propose(row(sand), stored(sand), replaced(stored(sand), heading("PEP", name)))
        assert [number for *_, number in matches(proposal)] == expected
