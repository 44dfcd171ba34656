"""SRU in a SOAP envelope (SRW), which ZOOM clients send by default. Faults are not translated."""

from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from django.http import HttpRequest

from catalog.protocols.markup import Markup, element
from rules.errors import VedetteError
from rules.formats import limits

SRW = "http://www.loc.gov/zing/srw/"
SOAP_1_1 = "http://schemas.xmlsoap.org/soap/envelope/"
SOAP_1_2 = "http://www.w3.org/2003/05/soap-envelope"
LARGEST_ENVELOPE = 64 * 1024
_CODES_IN_1_2 = {"Client": "Sender"}


class SoapRequest(NamedTuple):
    soap: str
    """The namespace of the envelope, which says the version of SOAP."""
    parameters: dict[str, str]
    """The request, as the parameters of a GET."""


class EnvelopeError(VedetteError):
    """A body that holds no SRU request. It gets a SOAP fault, as no SRU response would fit."""

    def __init__(self, message: str, soap: str = SOAP_1_1, code: str = "Client") -> None:
        super().__init__(message)
        self.soap, self.code = soap, code

    def xml(self) -> Markup:
        if self.soap == SOAP_1_1:
            parts = [element("faultcode", f"soap:{self.code}"), element("faultstring", str(self))]
        else:
            code = element("soap:Value", f"soap:{_CODES_IN_1_2.get(self.code, self.code)}")
            reason = element("soap:Text", str(self), {"xml:lang": "en"})
            parts = [element("soap:Code", code), element("soap:Reason", reason)]
        return enveloped(self.soap, element("soap:Fault", parts))


def enveloped(soap: str, content: Markup) -> Markup:
    return element("soap:Envelope", element("soap:Body", content), {"xmlns:soap": soap})


def read_envelope(request: HttpRequest) -> SoapRequest:
    length = request.headers.get("Content-Length", "")
    if length.isdecimal() and int(length) > LARGEST_ENVELOPE:
        raise EnvelopeError(f"The envelope is over {LARGEST_ENVELOPE // 1024} kB.")
    root = _parse(request.body, request.encoding)
    soap, name = _names(root)
    if name != "Envelope" or soap not in (SOAP_1_1, SOAP_1_2):
        code = "VersionMismatch" if name == "Envelope" else "Client"
        raise EnvelopeError("The body is not an envelope of SOAP 1.1 or 1.2.", code=code)
    for header in _children(root, f"{soap} Header"):
        if header.get(f"{soap} mustUnderstand") in ("1", "true"):
            message = f"The header {_names(header)[1][:50]} is not supported."
            raise EnvelopeError(message, soap, "MustUnderstand")
    requests = _children(root, f"{soap} Body")
    namespace, name = _names(requests[0]) if len(requests) == 1 else ("", "")
    if namespace != SRW or not name.endswith("Request"):
        message = f"The Body must hold one searchRetrieveRequest or explainRequest, in {SRW}."
        raise EnvelopeError(message, soap)
    given = {_names(each)[1]: "".join(each.itertext()).strip() for each in requests[0]}
    given.pop("extraRequestData", None)
    given["operation"] = name.removesuffix("Request")
    return SoapRequest(soap, {name: value for name, value in given.items() if value})


def _parse(body: bytes, encoding: str | None) -> Element:
    """The body as a tree whose tags are a namespace, a space and a name."""

    def refuse_doctype(*_: object) -> None:
        raise EnvelopeError("A SOAP message may not have a DOCTYPE.")

    builder, depth = TreeBuilder(), 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > limits.XML_DEPTH:
            raise EnvelopeError(f"The envelope is nested more than {limits.XML_DEPTH} deep.")
        builder.start(name, attributes)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(name)

    try:
        parser = expat.ParserCreate(encoding, " ")
        # With no DOCTYPE there is no entity to expand or to fetch.
        parser.StartDoctypeDeclHandler = refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = builder.data
        parser.Parse(body, True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise EnvelopeError(f"The body cannot be read as XML: {error}") from None
    return builder.close()


def _names(node: Element) -> tuple[str, str]:
    namespace, _, name = node.tag.rpartition(" ")
    return namespace, name


def _children(root: Element, tag: str) -> list[Element]:
    return [child for section in root if section.tag == tag for child in section]
