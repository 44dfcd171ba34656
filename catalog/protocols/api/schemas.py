"""What the API takes and gives. A record has the shape of the JSON file format.

The OpenAPI description publishes these class names, so they stay even where `rules` has the same.
"""

from datetime import datetime
from typing import Literal

from django.utils.translation import gettext_noop as _
from ninja import Field, Schema
from pydantic import BaseModel

from rules.values.checksums import NUMBER_LENGTH

MOST_ZONES = 10_000
NUMBER_OR_NONE = f"^[0-9-]{{0,{NUMBER_LENGTH}}}$"


class Zone(BaseModel):
    tag: str
    value: str | None = Field(None, description=_("Only in a control zone."))
    indicators: str | None = Field(None, description=_("Two characters; a blank is a space."))
    subfields: list[tuple[str, str]] | None = Field(
        None, description=_("Pairs of a code and a value, in order.")
    )


class Content(BaseModel):
    guide: str = Field(..., min_length=1, max_length=100)
    zones: list[Zone] = Field(..., max_length=MOST_ZONES)


class Summary(BaseModel):
    number: str
    version: int
    format: Literal["authority", "bibliographic"]
    type: str = Field(..., description=_("Such as PEP or MON; empty if the Guide names none."))
    heading: str
    updated_at: datetime
    url: str = Field(..., description=_("Its address in the API."))
    page: str = Field(..., description=_("Its page, for people."))


class Record(Summary):
    guide: str
    zones: list[Zone]


class Results(BaseModel):
    records: list[Summary]
    next: str | None = Field(..., description=_("The address of the next page, if there is one."))


class PatchStep(BaseModel):
    op: Literal["test", "replace", "add", "remove"]
    path: str = Field(..., description=_("/guide, or /zones/ and an index."))
    value: Zone | str | None = None


class FindingCure(BaseModel):
    message: str = Field(..., description=_("What the cure does."))
    needs_input: bool = Field(
        ..., description=_("Whether it adds an empty subfield, which you must fill in.")
    )
    patch: list[PatchStep] = Field(
        ..., description=_("A JSON Patch (RFC 6902) on the record of the same response.")
    )


class Finding(BaseModel):
    severity: Literal["error", "warning"]
    rule: str = Field(..., description=_("A stable name, such as subfield-required."))
    tag: str
    where: str = Field(..., description=_("The indicator, subfield or positions inside the zone."))
    zone: int | None = Field(..., description=_("Its index among the zones to store, from 0."))
    message: str
    blocking: bool = Field(..., description=_("Whether it is an error that this change brings in."))
    cure: FindingCure | None = Field(None, description=_("Only where one correction is right."))


class SavedRecord(Record):
    findings: list[Finding] = Field(
        [], description=_("Only if the record that was saved has findings.")
    )


class Verdict(BaseModel):
    acceptable: bool = Field(..., description=_("Whether no finding is blocking."))
    needs_review: bool
    findings: list[Finding]
    record: Content = Field(..., description=_("What would be stored, with its links filled in."))


class Submission(BaseModel):
    id: int
    state: Literal["open", "submitted", "returned", "published", "discarded"]
    number: str | None = Field(..., description=_("A new record has none until it is published."))
    pending_number: str | None = Field(
        ...,
        description=_("The number that a new record will have. Other submissions can link to it."),
    )
    comments: list[str]
    url: str = Field(..., description=_("Its address in the API."))
    page: str = Field(..., description=_("Its page, for people."))


class Problem(BaseModel):
    detail: str
    findings: list[Finding] = Field([], description=_("Only when the record breaks a rule."))
    record: Content | None = Field(
        None, description=_("The refused record, with its links filled in.")
    )


class Page(Schema):
    type: str = Field("", max_length=200, description=_("Types of record, one space apart."))
    limit: int = Field(50, ge=1, le=500)
    after: int = Field(0, ge=0, lt=2**62, description=_("Set by the address of the next page."))


class Words(Schema):
    q: str = Field("", max_length=2000, description=_("Words, a number or an identifier."))


class Search(Page, Words):
    offset: int = Field(0, ge=0, description=_("Set by the address of the next page."))
