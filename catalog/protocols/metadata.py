"""A stored record as MarcXchange, MARCXML, UNIMARC or Dublin Core, for SRU and OAI-PMH alike."""

from collections.abc import Iterable
from typing import NamedTuple

from catalog.core.agency import agency
from catalog.core.tables import tables
from catalog.models import StoredRecord
from catalog.protocols.markup import XSI, Markup, element
from rules.display.records import public_part
from rules.formats import marcxchange
from rules.formats.writing import Encoder
from rules.record import Record
from rules.vocabularies.mapping import dublin_core


class Client(NamedTuple):
    origin: str
    """Scheme, host and port, as the client reached them."""
    sees_confidential: bool


class Schema(NamedTuple):
    namespace: str
    location: str
    is_unimarc: bool = False


MARCXCHANGE = Schema(
    marcxchange.NAMESPACE, "http://www.loc.gov/standards/iso25577/marcxchange-2-0.xsd"
)
UNIMARCXCHANGE = MARCXCHANGE._replace(is_unimarc=True)
MARCXML = Schema(
    "http://www.loc.gov/MARC21/slim", "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd"
)
OAI_DC = Schema(
    "http://www.openarchives.org/OAI/2.0/oai_dc/", "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"
)
SRU_DC = Schema(
    "info:srw/schema/1/dc-schema", "http://www.loc.gov/standards/sru/recordSchemas/dc-schema.xsd"
)
_PART_ZONE = {"tag": "986", "ind1": " ", "ind2": " "}
_DC = {"xmlns:dc": "http://purl.org/dc/elements/1.1/"}


def declaring(schema: Schema, attribute: str = "xmlns") -> dict[str, str]:
    location = f"{schema.namespace} {schema.location}"
    return {attribute: schema.namespace, **XSI, "xsi:schemaLocation": location}


def marc(client: Client, schema: Schema, content: Record, parts: Iterable[Record] = ()) -> Markup:
    """The record in MarcXchange or MARCXML. Each part is embedded in a 986, as the BnF does."""

    def written(name: str, record: Record, more: dict[str, str], last: str = "") -> Markup:
        visible = record if client.sees_confidential else public_part(tables(), record)
        if schema.is_unimarc:
            data, _ = Encoder("unimarc-xml", tables(), agency()).encode(visible)
        else:
            data = marcxchange.encode(visible)
        zones = data.decode().partition(">")[2].rpartition("<")[0]
        # MARCXML has no attribute for the format.
        stated = (
            {} if schema == MARCXML else {"format": "UNIMARC" if schema.is_unimarc else "INTERMARC"}
        )
        stated["type"] = "Authority" if record.is_authority else "Bibliographic"
        return element(name, Markup(zones + last), more | stated)

    embedded = (written("embedded", part, {"id": part.identifier}) for part in parts)
    holders = "".join(f"  {element('datafield', each, _PART_ZONE)}\n" for each in embedded)
    return written("record", content, declaring(schema), holders)


def metadata(client: Client, schema: Schema, record: StoredRecord, content: Record) -> Markup:
    """The record as XML in this schema; `UnwritableRecordError` if MarcXchange cannot carry it."""
    if schema in (MARCXCHANGE, UNIMARCXCHANGE, MARCXML):
        return marc(client, schema, content)
    terms = dublin_core(tables(), content)
    terms.setdefault("identifier", []).insert(0, client.origin + record.get_absolute_url())
    values = (element(f"dc:{term}", value) for term in terms for value in terms[term])
    # Simple harvesters look for the customary prefixes, whatever their namespaces.
    prefix = "oai_dc" if schema == OAI_DC else "srw_dc"
    return element(f"{prefix}:dc", values, declaring(schema, f"xmlns:{prefix}") | _DC)
