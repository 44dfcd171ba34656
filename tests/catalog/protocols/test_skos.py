import pytest
from rdflib import RDF, SKOS, Graph, Literal, URIRef

from catalog.core.tables import tables
from catalog.models import StoredRecord
from rules import Zone
from tests.catalog.helpers import authority, book, foreign, merge, receive
from tests.factories import W, load
from tests.samples import AUTHORITIES, demo_and_real

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def public(settings):
    settings.VEDETTE_PUBLIC = True


def concept(number):
    return URIRef(f"http://testserver/records/{number}/")


def test_a_concept_with_its_labels_notes_and_neighbours(client):
    animals, dogs, twin = (authority("RAM", name) for name in ("Animaux", "Chiens", "Canins"))
    cats = authority(
        *("RAM", "Chats", f"466 ## {W} $a Matous", "466 ## $w ....b....0 $a Chas"),
        *("202 ## $a Félins domestiques", f"502 ## $3 {animals}", f"301 ## $3 {twin}"),
        *("301 ## $3 12345678 $a Absent", "622 ## $u https://example.org/cat $u not a URL"),
    )
    merge(dogs, twin)
    response = client.get(f"/api/records/{cats}/skos")
    assert response["Content-Type"] == "application/ld+json"
    graph = Graph().parse(data=response.text, format="json-ld")
    scheme = URIRef("http://testserver/api/skos?type=RAM")
    assert {p: o for p, o in graph.predicate_objects(concept(cats)) if p in SKOS} == {
        SKOS.prefLabel: Literal("Chats"),
        SKOS.altLabel: Literal("Matous"),
        SKOS.hiddenLabel: Literal("Chas"),
        SKOS.scopeNote: Literal("Félins domestiques"),
        SKOS.notation: Literal(cats),
        SKOS.broader: concept(animals),
        SKOS.related: concept(dogs),
        SKOS.mappingRelation: URIRef("https://example.org/cat"),
        SKOS.inScheme: scheme,
    }
    assert len(list(graph.predicate_objects(concept(cats)))) == 11
    graph.parse(data=client.get(scheme).text, format="json-ld")
    assert (concept(animals), SKOS.narrower, concept(cats)) in graph
    assert (scheme, RDF.type, SKOS.ConceptScheme) in graph
    assert client.get(f"/api/records/{twin}/skos").url == f"/api/records/{dogs}/skos"
    assert client.get(f"/api/records/{book()}/skos").status_code == 404


def test_labels_take_their_language_from_their_coded_subfield(client):
    tolstoy = foreign(
        *("11926775", "PEP", "100 ## $w .1..b.fre. $a Tolstoï", "100 ## $w .0..c.rus. $a Толстой"),
        *("100 ## $w .0..barus. $a Tolstoj", "400 ## $w ....b.ger. $a Tolstoi"),
        *("400 ## $w ....b.ita. $a Tolstoi", "400 ## $w ....b.eng0 $a Tolstoy"),
        *("400 ## $w ....b.q!q. $a Tolstoï", "400 ## $w ....b.mul. $a L. N."),
    )
    ark = "ark:/12148/cb11926775j"
    receive(tolstoy.with_zone_added(Zone.control("003", f"https://catalogue.bnf.fr/{ark}")))
    graph = Graph().parse(data=client.get("/api/records/11926775/skos").text, format="json-ld")

    def labels(term):
        return {(str(each), each.language) for each in graph.objects(concept("11926775"), term)}

    assert labels(SKOS.prefLabel) == {("Tolstoï", "fr")}
    assert labels(SKOS.hiddenLabel) == {("Tolstoy", "en")}
    assert labels(SKOS.altLabel) == {
        *[("Толстой", "ru"), ("Tolstoj", "ru-Latn"), ("Tolstoi", "de"), ("Tolstoi", "it")],
        ("L. N.", None),
    }
    assert list(graph.objects(None, SKOS.exactMatch)) == [URIRef(f"http://data.bnf.fr/{ark}")]


@pytest.mark.bnf
def test_authorities_make_sound_skos(client, django_assert_max_num_queries):
    load(*demo_and_real(AUTHORITIES))
    authorities = StoredRecord.objects.exclude(type__in=tables().formats["bibliographic"].types)
    graph, url = Graph(), "/api/skos?limit=40"
    while url:
        with django_assert_max_num_queries(5):
            response = client.get(url)
        graph.parse(data=response.text, format="json-ld")
        url = response.get("Link", "").partition(">")[0].lstrip("<")
    concepts = set(graph.subjects(RDF.type, SKOS.Concept))
    assert concepts == {concept(record.number) for record in authorities}
    for record in authorities.exclude(heading=""):
        one = concept(record.number)
        [label] = graph.objects(one, SKOS.prefLabel)
        assert (one, SKOS.altLabel, label) not in graph
    for link in (SKOS.broader, SKOS.narrower, SKOS.related):
        assert set() < set(graph.objects(None, link)) <= concepts
