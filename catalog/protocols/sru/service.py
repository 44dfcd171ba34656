"""SRU 1.2: explain and searchRetrieve."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.urls import reverse

from catalog.core.deadline import deadline
from catalog.models import StoredRecord
from catalog.protocols.markup import Markup, element
from catalog.protocols.metadata import (
    MARCXCHANGE,
    MARCXML,
    SRU_DC,
    UNIMARCXCHANGE,
    Client,
    Schema,
    marc,
    metadata,
)
from catalog.protocols.sru.cql_query import RELATIONS, read_query
from catalog.protocols.sru.diagnostics import DiagnosticError, Fault
from catalog.protocols.sru.indexes import CONTEXT_SETS, INDEXES, RANGES
from catalog.protocols.sru.soap import SRW
from catalog.protocols.sru.sorting import (
    MOST_KEYS,
    SORT_COLUMNS,
    SortKey,
    in_order,
    parse_sort_keys,
)
from catalog.queries.links import parts_of
from catalog.storage.bulk import among
from catalog.storage.reading import contents, resolve, with_contents
from rules.errors import UnwritableRecordError

DEFAULT_RECORDS, MOST_RECORDS, LARGEST_RESULT = 20, 500, 100_000
LONGEST_SEARCH = 10
_VERSIONS = ("1.1", "1.2")
_EXPLAIN = "http://explain.z3950.org/dtd/2.0/"
_DIAGNOSTIC = "info:srw/schema/1/diagnostics-v1.1"
_REFUSED = {
    "stylesheet": Fault.STYLESHEETS_NOT_SUPPORTED,
    "recordXPath": Fault.XPATH_RETRIEVAL_UNSUPPORTED,
}
_PARAMETERS = {
    *("operation", "version", "query", "startRecord", "maximumRecords", "recordPacking"),
    *("recordSchema", "resultSetTTL", "sortKeys"),
}

Parameters = Mapping[str, str]


class RecordSchema(NamedTuple):
    """A way of writing records that `recordSchema` can ask for, by identifier or by name."""

    title: str
    xml: Schema
    identifier: str
    names: tuple[str, ...]
    with_parts: bool = False


_SCHEMAS = (
    RecordSchema(
        "MarcXchange", MARCXCHANGE, MARCXCHANGE.namespace, ("marcxchange", "intermarcxchange")
    ),
    RecordSchema(
        "MarcXchange, with parts",
        MARCXCHANGE,
        MARCXCHANGE.namespace,
        ("intermarcxchange-anl",),
        with_parts=True,
    ),
    RecordSchema("INTERMARC in MARCXML", MARCXML, "info:srw/schema/1/marcxml-v1.1", ("marcxml",)),
    # MarcXchange's namespace already stands for INTERMARC.
    RecordSchema(
        "UNIMARC in MarcXchange",
        UNIMARCXCHANGE,
        "urn:x-vedette:sru:unimarcxchange",
        ("unimarcxchange",),
    ),
    RecordSchema("Dublin Core", SRU_DC, "info:srw/schema/1/dc-v1.1", ("dc", "dublincore")),
)


def respond(client: Client, asked: Parameters) -> Markup:
    try:
        _check(asked)
        parts = _search(client, asked) if _is_search(asked) else [_explain(client, asked)]
        return _response(asked, parts)
    except DiagnosticError as error:
        return refusal(client, asked, error)


def refusal(client: Client, asked: Parameters, error: DiagnosticError) -> Markup:
    diagnostics = element("srw:diagnostics", [error.xml()])
    if _is_search(asked):
        return _response(asked, [element("srw:numberOfRecords", 0), diagnostics])
    if asked.get("operation") == "scan" or error.fault is Fault.AUTHENTICATION_ERROR:
        return _response(asked, [diagnostics])
    return _response(asked, [_explain(client, {}), diagnostics])


def _is_search(asked: Parameters) -> bool:
    return asked.get("operation", "query" in asked and "searchRetrieve") == "searchRetrieve"


def _response(asked: Parameters, parts: list[Markup]) -> Markup:
    name = "scan" if asked.get("operation") == "scan" else "explain"
    version = asked["version"] if asked.get("version") in _VERSIONS else _VERSIONS[-1]
    return element(
        f"srw:{'searchRetrieve' if _is_search(asked) else name}Response",
        [element("srw:version", version), *parts],
        {"xmlns:srw": SRW},
    )


def _check(asked: Parameters) -> None:
    if asked.get("version", _VERSIONS[-1]) not in _VERSIONS:
        raise DiagnosticError(Fault.UNSUPPORTED_VERSION, _VERSIONS[-1])
    if asked.get("operation", "explain") not in ("explain", "searchRetrieve"):
        raise DiagnosticError(Fault.UNSUPPORTED_OPERATION, asked["operation"])
    for name in asked:
        if name not in _PARAMETERS and not name.startswith("x-"):
            raise DiagnosticError(_REFUSED.get(name, Fault.UNSUPPORTED_PARAMETER), name)
    if asked.get("recordPacking", "xml") not in ("xml", "string"):
        raise DiagnosticError(Fault.UNSUPPORTED_RECORD_PACKING, asked["recordPacking"])


def _whole_number(asked: Parameters, name: str, default: int, least: int) -> int:
    text = asked.get(name, str(default))
    if not re.fullmatch("[0-9]{1,18}", text) or int(text) < least:
        raise DiagnosticError(Fault.UNSUPPORTED_PARAMETER_VALUE, name)
    return int(text)


def _schema(asked: Parameters) -> RecordSchema:
    name = asked.get("recordSchema", MARCXCHANGE.namespace)
    for schema in _SCHEMAS:
        if name.lower() in (schema.identifier, *schema.names):
            return schema
    raise DiagnosticError(Fault.UNKNOWN_SCHEMA_FOR_RETRIEVAL, name)


def _matching_ids(asked: Parameters, schema: RecordSchema) -> list[int]:
    """The ids that match, by default in order of arrival so that new records do not shift the
    pages. All are read, since counting them apart would run the search twice."""
    condition, keys = read_query(asked["query"])
    if keys and asked.get("sortKeys"):
        raise DiagnosticError(Fault.SORT_SPEC_INCLUDED_BOTH_IN_QUERY_AND_PROTOCOL, "sortKeys")
    keys = keys or parse_sort_keys(asked.get("sortKeys", ""))
    if len(keys) > MOST_KEYS:
        raise DiagnosticError(Fault.TOO_MANY_SORT_KEYS_TO_SORT, MOST_KEYS)
    records = StoredRecord.objects.filter(condition).order_by("pk")
    try:
        with deadline(LONGEST_SEARCH):
            if schema.with_parts:
                ids = _wholes(dict(records.values_list("pk", "number")[: LARGEST_RESULT + 1]))
            else:
                ids = list(records.values_list("pk", flat=True)[: LARGEST_RESULT + 1])
            return _sorted(ids, keys) if keys and ids else ids
    except TimeoutError:
        cause = f"The search took over {LONGEST_SEARCH} seconds. Use fewer or rarer words."
        raise DiagnosticError(Fault.TOO_MANY_MATCHING_RECORDS, cause) from None


def _sorted(ids: list[int], keys: list[SortKey]) -> list[int]:
    if len(ids) > LARGEST_RESULT:
        raise DiagnosticError(Fault.TOO_MANY_RECORDS_TO_SORT, LARGEST_RESULT)
    records = StoredRecord.objects.filter(pk__in=among(ids)).order_by("pk")
    rows = records.values_list("pk", *(key.column for key in keys))
    return [row[0] for row in in_order(list(rows), keys)]


def _wholes(numbers: dict[int, str]) -> list[int]:
    """The ids of these records, each part giving way to its parent if the catalogue has it."""
    if len(numbers) > LARGEST_RESULT:  # Or the result would no longer be seen to be cut.
        return list(numbers)
    wanted = {pk: number.partition("-")[0] for pk, number in numbers.items() if "-" in number}
    parents = {n: each.pk for n, each in resolve(wanted.values()).items() if each.number == n}
    return sorted({parents.get(wanted.get(pk, ""), pk) for pk in numbers})


def _search(client: Client, asked: Parameters) -> list[Markup]:
    if "query" not in asked:
        raise DiagnosticError(Fault.MANDATORY_PARAMETER_NOT_SUPPLIED, "query")
    start = _whole_number(asked, "startRecord", 1, 1)
    size = min(_whole_number(asked, "maximumRecords", DEFAULT_RECORDS, 0), MOST_RECORDS)
    schema = _schema(asked)
    ids = _matching_ids(asked, schema)
    count = min(len(ids), LARGEST_RESULT)
    parts = [element("srw:numberOfRecords", count)]
    if size and start > max(count, 1):
        beyond = DiagnosticError(Fault.FIRST_RECORD_POSITION_OUT_OF_RANGE, start)
        return [*parts, element("srw:diagnostics", [beyond.xml()])]
    last = min(start - 1 + size, count)
    if page := ids[start - 1 : last]:
        parts.append(element("srw:records", _records(client, asked, schema, page, start)))
        parts += [element("srw:nextRecordPosition", last + 1)] if last < count else []
    if len(ids) > count:
        note = f"More than {count} records match. Narrow the query, or harvest with OAI-PMH."
        cut = element("truncated", note, {"xmlns": "urn:x-vedette:sru"})
        parts.append(element("srw:extraResponseData", cut))
    return parts


def _records(
    client: Client, asked: Parameters, schema: RecordSchema, ids: list[int], start: int
) -> Iterator[Markup]:
    live = StoredRecord.objects.in_bulk(ids)
    records = with_contents(live[id_] for id_ in ids if id_ in live)
    for position, (record, content) in enumerate(records, start):
        try:
            identifier = schema.identifier
            if schema.with_parts and not record.is_authority:
                data = marc(client, schema.xml, content, contents(list(parts_of(record.number))))
            else:
                data = metadata(client, schema.xml, record, content)
        except UnwritableRecordError as error:
            fault, cause = Fault.RECORD_NOT_AVAILABLE_IN_THIS_SCHEMA, f"{record.number}: {error}"
            identifier, data = _DIAGNOSTIC, DiagnosticError(fault, cause).xml()
        # SRU 1.1 has no place for the number.
        number = [element("srw:recordIdentifier", record.number)] * (asked.get("version") != "1.1")
        place = element("srw:recordPosition", position)
        yield element("srw:record", [*_packed(asked, identifier, data), *number, place])


def _packed(asked: Parameters, identifier: str, data: Markup) -> list[Markup]:
    packing = asked.get("recordPacking", "xml")
    return [
        element("srw:recordSchema", identifier),
        element("srw:recordPacking", packing),
        element("srw:recordData", data if packing == "xml" else data.encode().decode()),
    ]


def _explain(client: Client, asked: Parameters) -> Markup:
    url = urlsplit(client.origin)
    server = [
        element("host", url.hostname or ""),
        element("port", url.port or (443 if url.scheme == "https" else 80)),
        element("database", reverse("sru").lstrip("/")),
    ]
    service = {
        "protocol": "SRU",
        "version": "1.2",
        "transport": url.scheme,
        "method": "GET POST SOAP",
    }
    about = [element("title", settings.VEDETTE_NAME), element("contact", settings.VEDETTE_CONTACT)]
    indexes = [element("set", "", {"name": n, "identifier": i}) for n, i in CONTEXT_SETS.items()]
    titles = {name: index.title for name, index in INDEXES.items()}
    for name, title in (titles | {"rec.lastModificationDate": "Date of the last change"}).items():
        prefix, short = name.split(".")
        mapped = element("map", element("name", short, {"set": prefix}))
        uses = {"search": str(name in INDEXES).lower(), "sort": str(name in SORT_COLUMNS).lower()}
        indexes.append(element("index", [element("title", title), mapped], uses))
    schemas = [
        element("schema", element("title", title), {"identifier": identifier, "name": name})
        for title, _, identifier, names, _ in _SCHEMAS
        for name in names
    ]
    config = [
        element("default", DEFAULT_RECORDS, {"type": "numberOfRecords"}),
        element("default", "marcxchange", {"type": "retrieveSchema"}),
        element("default", "bib", {"type": "contextSet"}),
        element("setting", MOST_RECORDS, {"type": "maximumRecords"}),
        *(element("supports", name, {"type": "relation"}) for name in (*RELATIONS, *RANGES)),
        element("supports", "sortKeys", {"type": "sort"}),
        element("supports", "sortBy", {"type": "sort"}),
        element("supports", "*", {"type": "maskingCharacter"}),
    ]
    sections = [
        element("serverInfo", server, service),
        element("databaseInfo", about),
        element("indexInfo", indexes),
        element("schemaInfo", schemas),
        element("configInfo", config),
    ]
    explain = element("explain", sections, {"xmlns": _EXPLAIN})
    return element("srw:record", _packed(asked, _EXPLAIN, explain))
