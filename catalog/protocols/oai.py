"""OAI-PMH 2.0. Programs read its errors, so they are not translated."""

import re
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.core import signing
from django.urls import reverse
from django.utils import timezone

from catalog.core.tables import tables
from catalog.models import StoredRecord
from catalog.protocols.harvest import changed_records, earliest_creation
from catalog.protocols.markup import Markup, comment, element
from catalog.protocols.metadata import (
    MARCXCHANGE,
    OAI_DC,
    UNIMARCXCHANGE,
    Client,
    Schema,
    declaring,
    metadata,
)
from catalog.storage.reading import with_contents
from rules.errors import UnwritableRecordError, VedetteError
from rules.record import Record

RECORDS_A_PAGE, HEADERS_A_PAGE = 200, 1000
_OAI = Schema(
    "http://www.openarchives.org/OAI/2.0/", "http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd"
)
_FORMATS = {"oai_dc": OAI_DC, "marcxchange": MARCXCHANGE, "unimarcxchange": UNIMARCXCHANGE}
_DATE = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?", re.ASCII)
_FIRST_DAY, _LAST_DAY = datetime(1900, 1, 1, tzinfo=UTC), datetime(9000, 1, 1, tzinfo=UTC)
_NAME = r"[A-Za-z0-9\-_.!~*'()]+"
_URI_CHARACTER = r"(?:[A-Za-z0-9\-_.!~*'();/?@&=+$,]|%[0-9A-Fa-f]{2})"
_HOST = r"//[A-Za-z0-9.\-]+(?::[0-9]{1,5})?(?=/)"
_URI = (
    rf"[A-Za-z][A-Za-z0-9+.\-]*:(?:{_HOST}|(?!//))(?:{_URI_CHARACTER}|:)+|(?!//){_URI_CHARACTER}+"
)
# An answer repeats the arguments, and is valid only if they have these forms.
_SYNTAX = {"metadataPrefix": _NAME, "set": f"{_NAME}(:{_NAME})*", "identifier": _URI}

Arguments = Mapping[str, str]


class ProtocolError(VedetteError):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def respond(client: Client, given: Mapping[str, list[str]]) -> Markup:
    # Taken first: a harvester asks next time for what changed from this date on.
    now = element("responseDate", _datestamp(timezone.now()))
    asked = {name: values[0] for name, values in given.items()}
    try:
        body = element(asked.get("verb", ""), _checked_verb(given).respond(client, asked))
    except ProtocolError as error:
        body = element("error", str(error), {"code": error.code})
        asked = {} if error.code in ("badVerb", "badArgument") else asked
    request = element("request", client.origin + reverse("oai"), asked)
    return element("OAI-PMH", [now, request, body], declaring(_OAI))


def _checked_verb(given: Mapping[str, list[str]]) -> "Verb":
    verbs = given.get("verb", [])
    if len(verbs) != 1 or verbs[0] not in _VERBS:
        raise ProtocolError("badVerb", f"Give one verb among {', '.join(_VERBS)}.")
    verb, names = _VERBS[verbs[0]], given.keys() - {"verb"}
    if "resumptionToken" in names and "resumptionToken" in verb.optional:
        if len(names) > 1:
            raise ProtocolError("badArgument", "A resumptionToken takes no other argument.")
    elif missing := sorted(set(verb.required) - names):
        raise ProtocolError("badArgument", f"{missing[0]} is missing.")
    for name in sorted(names):
        if name not in verb.required + verb.optional:
            raise ProtocolError("badArgument", f"{verbs[0]} does not take {name[:50]}.")
        if len(given[name]) > 1:
            raise ProtocolError("badArgument", f"{name} is repeated.")
        if len(given[name][0]) > 1000 or not re.fullmatch(_SYNTAX.get(name, ".+"), given[name][0]):
            raise ProtocolError("badArgument", f"The value of {name} is empty or malformed.")
    # Faulty dates must not be echoed, whatever else is wrong.
    _dates({name: values[0] for name, values in given.items()})
    return verb


def _datestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def _dates(asked: Arguments) -> tuple[datetime | None, datetime | None]:
    """The first moment of the range, and the first one after it."""
    found = {}
    for name in ("from", "until") & asked.keys():
        try:
            moment = datetime.fromisoformat(asked[name] if _DATE.fullmatch(asked[name]) else "")
        except ValueError:
            message = f"{name} is not a date such as 2026-01-31 or 2026-01-31T08:00:00Z."
            raise ProtocolError("badArgument", message) from None
        # Harvesters write "always" as the year 1 or 9999, where date arithmetic overflows.
        found[name] = min(max(moment.replace(tzinfo=UTC), _FIRST_DAY), _LAST_DAY)
    if len(found) == 2 and len(asked["from"]) != len(asked["until"]):
        raise ProtocolError("badArgument", "from and until differ in granularity.")
    if len(found) == 2 and found["from"] > found["until"]:
        raise ProtocolError("badArgument", "from is later than until.")
    if "until" in found:
        found["until"] += timedelta(seconds=1) if "T" in asked["until"] else timedelta(days=1)
    return found.get("from"), found.get("until")


def _identifier(number: str) -> str:
    return f"oai:{settings.VEDETTE_OAI_DOMAIN}:{number}"


def _identified(identifier: str) -> StoredRecord:
    number = identifier.rpartition(":")[2]
    record = StoredRecord.with_deleted.filter(number=number).first()
    if not record or identifier != _identifier(number):
        raise ProtocolError("idDoesNotExist", f"An identifier is {_identifier('NUMBER')}.")
    return record


def _schema(prefix: str) -> Schema:
    if prefix not in _FORMATS:
        raise ProtocolError("cannotDisseminateFormat", f"Use {' or '.join(_FORMATS)}.")
    return _FORMATS[prefix]


def _header(record: StoredRecord) -> Markup:
    parts = [
        element("identifier", _identifier(record.number)),
        element("datestamp", _datestamp(record.updated_at)),
        *(element("setSpec", name) for name in (record.format, record.type) if name),
    ]
    return element("header", parts, {"status": "deleted"} if record.deleted else {})


def _record(client: Client, schema: Schema, record: StoredRecord, content: Record) -> Markup:
    parts = [_header(record)]
    if not record.deleted:
        parts.append(element("metadata", metadata(client, schema, record, content)))
    return element("record", parts)


def _identify(client: Client, asked: Arguments) -> Iterator[Markup]:
    yield element("repositoryName", settings.VEDETTE_NAME)
    yield element("baseURL", client.origin + reverse("oai"))
    yield element("protocolVersion", "2.0")
    yield element("adminEmail", settings.VEDETTE_CONTACT)
    yield element("earliestDatestamp", _datestamp(earliest_creation() or timezone.now()))
    yield element("deletedRecord", "persistent")
    yield element("granularity", "YYYY-MM-DDThh:mm:ssZ")
    parts = [
        element("scheme", "oai"),
        element("repositoryIdentifier", settings.VEDETTE_OAI_DOMAIN),
        element("delimiter", ":"),
        element("sampleIdentifier", _identifier("90000001")),
    ]
    namespace = f"{_OAI.namespace}oai-identifier"
    scheme = element("oai-identifier", parts, declaring(Schema(namespace, f"{namespace}.xsd")))
    yield element("description", scheme)


def _list_formats(client: Client, asked: Arguments) -> Iterator[Markup]:
    if "identifier" in asked:
        _identified(asked["identifier"])
    for prefix, schema in _FORMATS.items():
        parts = [
            element("metadataPrefix", prefix),
            element("schema", schema.location),
            element("metadataNamespace", schema.namespace),
        ]
        yield element("metadataFormat", parts)


def _list_sets(client: Client, asked: Arguments) -> Iterator[Markup]:
    if "resumptionToken" in asked:
        raise ProtocolError("badResumptionToken", "The sets are listed in one answer.")
    for name, found in tables().formats.items():
        names = {name: f"{name.capitalize()} records"} | {
            code: each.label for code, each in found.types.items()
        }
        for spec, label in names.items():
            yield element("set", [element("setSpec", spec), element("setName", label)])


def _get_record(client: Client, asked: Arguments) -> Iterator[Markup]:
    [(record, content)] = with_contents([_identified(asked["identifier"])])
    try:
        yield _record(client, _schema(asked["metadataPrefix"]), record, content)
    except UnwritableRecordError as error:
        raise ProtocolError("cannotDisseminateFormat", str(error)) from None


class Resumption(NamedTuple):
    """A place in a list. The token holds it all, so it never expires and suits any process."""

    prefix: str
    group: str
    since: datetime | None
    before: datetime | None
    after_id: int = 0
    done: int = 0

    @classmethod
    def of(cls, asked: Arguments) -> "Resumption":
        if "resumptionToken" not in asked:
            return cls(asked["metadataPrefix"], asked.get("set", ""), *_dates(asked))
        try:
            prefix, group, *dates, after_id, done = signing.loads(
                asked["resumptionToken"], salt=f"oai {asked['verb']}"
            )
        except signing.BadSignature:
            raise ProtocolError("badResumptionToken", "It was not issued for this list.") from None
        since, before = (date and datetime.fromisoformat(date) for date in dates)
        return cls(prefix, group, since, before, after_id, done)

    def token(self, verb: str) -> str:
        values = [value.isoformat() if isinstance(value, datetime) else value for value in self]
        return signing.dumps(values, salt=f"oai {verb}")


def _list(client: Client, asked: Arguments) -> Iterator[Markup]:
    cursor = start = Resumption.of(asked)
    schema, headers_only = _schema(cursor.prefix), asked["verb"] == "ListIdentifiers"
    size = HEADERS_A_PAGE if headers_only else RECORDS_A_PAGE
    listed, more = 0, True
    while more and not listed:
        rows = changed_records(cursor.group, cursor.since, cursor.after_id, cursor.before, size + 1)
        rows, more = rows[:size], len(rows) > size
        if headers_only:
            yield from map(_header, rows)
            listed = len(rows)
        for record, content in () if headers_only else with_contents(rows):
            try:
                yield _record(client, schema, record, content)
                listed += 1
            except UnwritableRecordError as error:
                yield comment(f"{_identifier(record.number)} is left out: {error}")
        if rows:
            cursor = cursor._replace(since=rows[-1].updated_at, after_id=rows[-1].pk)
    if not listed:
        raise ProtocolError("noRecordsMatch", "No record is in this set and range of dates.")
    if more or start.done:
        token = cursor._replace(done=start.done + listed).token(asked["verb"]) if more else ""
        yield element("resumptionToken", token, {"cursor": str(start.done)})


class Verb(NamedTuple):
    respond: Callable[[Client, Arguments], Iterator[Markup]]
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()


_LIST = Verb(_list, ("metadataPrefix",), ("from", "until", "set", "resumptionToken"))
_VERBS = {
    "Identify": Verb(_identify),
    "ListMetadataFormats": Verb(_list_formats, (), ("identifier",)),
    "ListSets": Verb(_list_sets, (), ("resumptionToken",)),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
    "GetRecord": Verb(_get_record, ("identifier", "metadataPrefix")),
}
