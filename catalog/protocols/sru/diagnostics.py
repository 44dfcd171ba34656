"""The standard diagnostics of SRU. Programs read them, so they are not translated."""

from enum import IntEnum

from catalog.protocols.markup import Markup, element
from rules.errors import VedetteError


class Fault(IntEnum):
    """The SRU diagnostics: each name is the message, and each value the standard number."""

    AUTHENTICATION_ERROR = 3
    UNSUPPORTED_OPERATION = 4
    UNSUPPORTED_VERSION = 5
    UNSUPPORTED_PARAMETER_VALUE = 6
    MANDATORY_PARAMETER_NOT_SUPPLIED = 7
    UNSUPPORTED_PARAMETER = 8
    QUERY_SYNTAX_ERROR = 10
    TOO_MANY_CHARACTERS_IN_QUERY = 12
    INVALID_OR_UNSUPPORTED_USE_OF_PARENTHESES = 13
    INVALID_OR_UNSUPPORTED_USE_OF_QUOTES = 14
    UNSUPPORTED_CONTEXT_SET = 15
    UNSUPPORTED_INDEX = 16
    UNSUPPORTED_RELATION = 19
    UNSUPPORTED_RELATION_MODIFIER = 20
    EMPTY_TERM_UNSUPPORTED = 27
    MASKING_CHARACTER_NOT_SUPPORTED = 28
    MASKED_WORDS_TOO_SHORT = 29
    ANCHORING_CHARACTER_NOT_SUPPORTED = 31
    TERM_IN_INVALID_FORMAT_FOR_INDEX_OR_RELATION = 36
    TOO_MANY_BOOLEAN_OPERATORS_IN_QUERY = 38
    PROXIMITY_NOT_SUPPORTED = 39
    UNSUPPORTED_BOOLEAN_MODIFIER = 46
    QUERY_FEATURE_UNSUPPORTED = 48
    MASKING_CHARACTER_IN_UNSUPPORTED_POSITION = 49
    TOO_MANY_MATCHING_RECORDS = 60
    FIRST_RECORD_POSITION_OUT_OF_RANGE = 61
    UNKNOWN_SCHEMA_FOR_RETRIEVAL = 66
    RECORD_NOT_AVAILABLE_IN_THIS_SCHEMA = 67
    UNSUPPORTED_RECORD_PACKING = 71
    XPATH_RETRIEVAL_UNSUPPORTED = 72
    UNSUPPORTED_SORT_SEQUENCE = 82
    TOO_MANY_RECORDS_TO_SORT = 83
    TOO_MANY_SORT_KEYS_TO_SORT = 84
    UNSUPPORTED_PATH_FOR_SORT = 88
    UNSUPPORTED_DIRECTION = 90
    UNSUPPORTED_CASE = 91
    UNSUPPORTED_MISSING_VALUE_ACTION = 92
    SORT_SPEC_INCLUDED_BOTH_IN_QUERY_AND_PROTOCOL = 96
    STYLESHEETS_NOT_SUPPORTED = 110


class DiagnosticError(VedetteError):
    def __init__(self, fault: Fault, details: object) -> None:
        super().__init__(fault.name.replace("_", " ").capitalize())
        self.fault, self.details = fault, str(details)[:200]

    def xml(self) -> Markup:
        parts = [
            element("uri", f"info:srw/diagnostic/1/{self.fault.value}"),
            # sruthi fails on an empty element.
            element("details", self.details or '""'),
            element("message", str(self)),
        ]
        return element("diagnostic", parts, {"xmlns": "http://www.loc.gov/zing/srw/diagnostic/"})
