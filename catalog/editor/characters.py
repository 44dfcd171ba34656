"""The special characters that the editor's palette offers, with their names."""

import unicodedata

from django.utils.translation import gettext as _

_ACCENTED = (
    "àáâãäåāăąạçćčĉċďḍḏèéêëēĕėęěẹğġǧģḥḫḩẖìíîïĩīĭįịķḳḵĺļľḷḹṁṃñńņňṅṇòóôõöōŏőọ"
    "ŕřṛṝśşšșṣţťțṭṯùúûüũūŭůűųụýÿźżžẓẕ"
)


def _marks() -> dict[str, str]:
    return {
        "\u0300": _("grave accent"),
        "\u0301": _("acute accent"),
        "\u0302": _("circumflex"),
        "\u0303": _("tilde"),
        "\u0304": _("macron"),
        "\u0306": _("breve"),
        "\u0307": _("dot above"),
        "\u0308": _("diaeresis"),
        "\u030a": _("ring above"),
        "\u030b": _("double acute accent"),
        "\u030c": _("caron"),
        "\u0310": _("candrabindu"),
        "\u0323": _("dot below"),
        "\u0325": _("ring below"),
        "\u0326": _("comma below"),
        "\u0327": _("cedilla"),
        "\u0328": _("ogonek"),
        "\u032e": _("breve below"),
        "\u0331": _("line below"),
        "\u0361": _("ligature tie"),
    }


def _signs() -> dict[str, str]:
    return {
        "œ": _("oe ligature"),
        "æ": _("ae ligature"),
        "ß": _("sharp s"),
        "ø": _("o with stroke"),
        "ł": _("l with stroke"),
        "đ": _("d with stroke"),
        "ð": _("eth"),
        "þ": _("thorn"),
        "\u0131": _("dotless i"),
        "ə": _("schwa"),
        "\u02bf": _("ayn"),
        "\u02be": _("hamza, alif"),
        "\u02b9": _("soft sign"),
        "\u02ba": _("hard sign"),
        "«": _("opening guillemet"),
        "»": _("closing guillemet"),
        "\u2013": _("en dash"),
        "—": _("em dash"),
        "…": _("ellipsis"),
        "\xa0": _("no-break space"),
        "¿": _("inverted question mark"),
        "¡": _("inverted exclamation mark"),
        "©": _("copyright"),
        "℗": _("phonogram"),
        "®": _("registered trademark"),
        "°": _("degree"),
        "§": _("section sign"),
        "†": _("dagger"),
        "\xd7": _("multiplication sign"),
        "½": _("one half"),
        "♭": _("flat"),
        "♯": _("sharp"),
        "♮": _("natural"),
        "€": _("euro"),
        "£": _("pound"),
        "¥": _("yen"),
        "$": _("dollar"),
    }


def named_characters() -> dict[str, str]:
    """Each character with its name in the user's language: signs, marks, letters, capitals."""
    marks = _marks()
    names = _signs() | marks
    for letter in _ACCENTED:
        base, *accents = list(unicodedata.normalize("NFD", letter))
        names[letter] = " ".join([base, *(marks[accent] for accent in accents)])
    for small, name in list(names.items()):
        capital = small.upper()
        if capital != small and len(capital) == 1 and not capital.isascii():
            names[capital] = _("%(letter)s (capital)") % {"letter": name}
    return names | {"İ": _("%(letter)s (capital)") % {"letter": "i " + marks["\u0307"]}}
