"""What each rule is called in reports."""

from django.utils.translation import gettext_lazy as _

TITLES = {
    "author-mismatch": _("Author does not match the title’s indicator"),
    "check-character": _("Wrong check character"),
    "code-unknown": _("Code not in its list"),
    "copy-extra": _("Text added to a copied heading"),
    "copy-replaced": _("Text typed over a copied heading"),
    "copy-stale": _("Stale copy of a heading"),
    "date-invalid": _("Impossible date"),
    "heading-duplicate": _("Identical headings"),
    "heading-similar": _("Similar headings"),
    "length": _("Wrong length"),
    "link-cycle": _("Both broader and narrower"),
    "link-duplicate": _("Same link made twice"),
    "link-not-allowed": _("Authority not usable in this zone"),
    "link-number": _("Malformed record number"),
    "link-self": _("Record linked to itself"),
    "link-type": _("Link to the wrong type of record"),
    "link-unresolved": _("Unresolved link"),
    "parallel-form": _("Parallel forms not told apart"),
    "position-conflict": _("Positions contradict each other"),
    "position-forbidden": _("Position should be blank"),
    "position-required": _("Required position left blank"),
    "reciprocal-missing": _("Missing reciprocal"),
    "subfield-forbidden": _("Subfield not allowed for this type"),
    "subfield-repeated": _("Subfield repeated"),
    "subfield-required": _("Required subfield missing"),
    "subfield-unknown": _("Unknown subfield"),
    "type-fixed": _("The type cannot be changed"),
    "type-unknown": _("Unknown type of record"),
    "value-forbidden": _("Value not allowed for this type"),
    "value-unknown": _("Unknown value"),
    "zone-forbidden": _("Zone not allowed for this type"),
    "zone-repeated": _("Zone repeated"),
    "zone-required": _("Required zone missing"),
    "zone-shape": _("Malformed zone"),
    "zone-unexpected": _("Zone at odds with the rest of the record"),
    "zone-unknown": _("Unknown zone"),
}


def rule_title(rule: str) -> str:
    """The rule's title in reports. A library's own rule goes by the name in its table."""
    return str(TITLES.get(rule, rule))
