"""Authorities as SKOS concepts in JSON-LD. A concept's URI is the address of its record's page."""

from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.urls import reverse

from catalog.core.tables import tables
from catalog.models import StoredRecord
from catalog.storage.reading import linked_numbers, resolve, with_contents
from rules.loading.mappings import SKOS_LINKS
from rules.schema.definitions import AUTHORITY
from rules.vocabularies.mapping import MappedText, skos

# Stated in each document, so that reading one fetches nothing else.
_CONTEXT = {
    "@vocab": "http://www.w3.org/2004/02/skos/core#",
    **{term: {"@type": "@id"} for term in ("inScheme", *SKOS_LINKS)},
    "modified": {
        "@id": "http://purl.org/dc/terms/modified",
        "@type": "http://www.w3.org/2001/XMLSchema#dateTime",
    },
}


def _json_value(value: MappedText) -> str | dict[str, str]:
    return {"@value": value.text, "@language": value.language} if value.language else value.text


def skos_graph(origin: str, records: Sequence[StoredRecord]) -> dict[str, Any]:
    """The JSON-LD graph of these authorities: a scheme for each type, then the concepts."""
    loaded = with_contents(records)
    targets = resolve(linked_numbers(*(content for _, content in loaded)))
    addresses = {n: origin + t.get_absolute_url() for n, t in targets.items() if t.is_authority}
    types = tables().formats[AUTHORITY].types
    schemes = {
        code: {
            "@id": f"{origin}{reverse('api-skos')}?type={code}",
            "@type": "ConceptScheme",
            "prefLabel": f"{settings.VEDETTE_NAME} : {types[code].label}",
        }
        for code in sorted({record.type for record in records} & types.keys())
    }
    concepts = []
    for record, content in loaded:
        mapped = skos(tables(), content, addresses.get)
        terms = {term: list(map(_json_value, values)) for term, values in mapped.items()}
        terms.setdefault("notation", []).insert(0, record.number)
        if record.type in schemes:
            terms["inScheme"] = [schemes[record.type]["@id"]]
        about = {"@id": origin + record.get_absolute_url(), "@type": "Concept"}
        concepts.append({**about, **terms, "modified": record.updated_at.isoformat()})
    return {"@context": _CONTEXT, "@graph": [*schemes.values(), *concepts]}
