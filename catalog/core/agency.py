"""The library that UNIMARC records name as their source, in 801."""

import re

from django.conf import settings

from catalog.core.tables import tables
from rules.errors import VedetteError
from rules.formats.writing import DEFAULT_AGENCY
from rules.unimarc import Agency

_LONGEST = 100
# Its ISIL, its code in MARC 21, and its names, without spaces or punctuation.
_BNF = re.compile(r"(fr)?(751131015|bnf|pbn|biblioth[eè]quenationaledefrance)")


def agency() -> Agency:
    """The agency of the settings. Raises `VedetteError` if they cannot be used."""
    code = settings.VEDETTE_AGENCY.strip() or DEFAULT_AGENCY.code
    if len(code) > _LONGEST or not code.isprintable():
        raise VedetteError(
            f"VEDETTE_AGENCY is {code[:_LONGEST]!r}: give your library's ISIL or name, "
            f"in up to {_LONGEST} printable characters"
        )
    if _BNF.fullmatch(re.sub(r"[\W_]", "", code).lower()):
        raise VedetteError(f'VEDETTE_AGENCY is "{code}": name your own library, and not the BnF')
    if country := settings.VEDETTE_AGENCY_COUNTRY.strip():
        if not _is_country(country):
            raise VedetteError(
                f"VEDETTE_AGENCY_COUNTRY is {country!r}: write the two letters of a country "
                "in ISO 3166, such as FR"
            )
        return Agency(country.upper(), code)
    is_isil = code[2:3] == "-" and _is_country(code[:2])
    return Agency(code[:2].upper() if is_isil else DEFAULT_AGENCY.country, code)


def _is_country(text: str) -> bool:
    # The list also has the format's own codes, for former, unknown and multiple countries.
    is_iso = re.fullmatch("(?!aa|ii|oo|x.|yy|zz)[a-z]{2}", text.lower())
    return bool(is_iso) and text.lower() in tables().codes["countries"]
