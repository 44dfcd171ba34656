"""The wording of findings, in English and French. Labels of the format stay French."""

import re
from collections.abc import Mapping
from functools import cache

from rules.values.places import Test, visible

LANGUAGES = ("en", "fr")

_MESSAGES = {
    "type-fixed": (
        "This record stays a {type}, whatever its Guide says. For another type, create a record.",
        "Cette notice reste de type {type}, quoi qu’indique son Guide. Pour un autre type, créez "
        "une notice.",
    ),
    "type-unknown": (
        "The Guide names no known type of record, so rules by type are not checked. "
        "Correct positions 07 to 09.",
        "Le Guide n’indique aucun type de notice connu : les règles par type ne sont pas "
        "vérifiées. Corrigez les positions 07 à 09.",
    ),
    "zone-unknown": (
        "Zone {tag} is not in the tables. It is kept as it is; check the tag.",
        "La zone {tag} n’est pas dans les tables. Elle est conservée ; vérifiez l’étiquette.",
    ),
    "second-guide": (
        "A zone 000 stands beside the Guide. It is kept but not read; it can be removed.",
        "Une zone 000 double le Guide. Elle est conservée sans être lue ; vous pouvez la "
        "supprimer.",
    ),
    "subfield-unknown": (
        "{place} is not in the tables. It is kept as it is; check the subfield code.",
        "{place} n’est pas dans les tables. La sous-zone est conservée ; vérifiez son code.",
    ),
    "zone-shape": (
        "Zone {place} must {shape}. Remove it and enter it again.",
        "La zone {place} doit {shape}. Supprimez-la et saisissez-la de nouveau.",
    ),
    "shape-control": ("hold one value, with no subfields", "contenir une valeur, sans sous-zone"),
    "shape-data": ("hold subfields", "contenir des sous-zones"),
    "forbidden": (
        "{place} ({label}) is not allowed for type {type}. Remove it.",
        "{place} ({label}) ne s’emploie pas avec le type {type}. À supprimer.",
    ),
    "required": (
        "{place} ({label}) is required. Fill it in.",
        "{place} ({label}) est obligatoire. À renseigner.",
    ),
    "repeated": (
        "{place} ({label}) may occur only once. Keep one and remove the others.",
        "{place} ({label}) n’est pas répétable. Ne gardez qu’une occurrence.",
    ),
    "parallel-form": (
        "Two zones {tag} have the same ${code}. Give each its own language, script or "
        "transliteration, or remove one.",
        "Deux zones {tag} ont le même ${code}. Donnez à chacune sa langue, son écriture ou sa "
        "translittération, ou supprimez-en une.",
    ),
    "length": (
        "The length of {place} is {length} and must be {expected}. Add or remove characters; "
        "blanks count.",
        "La longueur de {place} est de {length} au lieu de {expected}. Ajoutez ou retirez des "
        "caractères ; les blancs comptent.",
    ),
    "position-forbidden": (
        "{place} ({label}) does not apply to a record of type {type}, but holds “{value}”. "
        "Leave it blank.",
        "{place} ({label}) ne s’applique pas à une notice de type {type}, mais contient "
        "« {value} ». Laissez des blancs.",
    ),
    "value-unknown": (
        "{place} ({label}) cannot be “{value}”. Choose one of: {choices}.",
        "{place} ({label}) ne peut pas valoir « {value} ». Choisissez parmi : {choices}.",
    ),
    "value-forbidden": (
        "{place} ({label}) cannot be “{value}” in a record of type {type}. "
        "Choose one of: {choices}.",
        "{place} ({label}) ne peut pas valoir « {value} » dans une notice de type {type}. "
        "Choisissez parmi : {choices}.",
    ),
    "code-unknown": (
        "“{value}” in {place} ({label}) is not in the code list. Check it, or pick from the list.",
        "« {value} » en {place} ({label}) n’est pas dans le référentiel. Vérifiez le code, ou "
        "choisissez dans la liste.",
    ),
    "number": (
        "{place} ({label}) holds “{value}”. Enter {expected} digits, or leave it blank.",
        "{place} ({label}) contient « {value} ». Saisissez {expected} chiffres, ou laissez des "
        "blancs.",
    ),
    "year": (
        "“{value}” in {place} is not a year. Enter {expected} digits, with a dot for each "
        "unknown one.",
        "« {value} » en {place} n’est pas une année. Saisissez {expected} chiffres, avec un point "
        "pour chaque chiffre inconnu.",
    ),
    "month": (
        "“{value}” in {place} is not a month. Enter 01 to 12.",
        "« {value} » en {place} n’est pas un mois. Saisissez de 01 à 12.",
    ),
    "day": (
        "“{value}” in {place} is not a day of that month. Enter 01 to {expected}.",
        "« {value} » en {place} n’est pas un jour de ce mois. Saisissez de 01 à {expected}.",
    ),
    "check-character": (
        "“{value}” in {place} ({label}) has a wrong length or check character. Look for a "
        "mistyped digit.",
        "« {value} » en {place} ({label}) a une longueur ou une clé de contrôle erronée. "
        "Cherchez un chiffre mal saisi.",
    ),
    "condition": (
        "As {when}, {then}. Change one or the other.",
        "Comme {when}, {then}. Modifiez l’un ou l’autre.",
    ),
    "condition-add": (
        "As {when}, {then}. Add it, or change {other}.",
        "Comme {when}, {then}. Ajoutez-la, ou modifiez {other}.",
    ),
    "condition-always": (
        "In a record of type {type}, {then}. Correct it.",
        "Dans une notice de type {type}, {then}. À corriger.",
    ),
    "condition-always-add": (
        "In a record of type {type}, {then}. Add it.",
        "Dans une notice de type {type}, {then}. Ajoutez-la.",
    ),
    "rule": ("If {when}, {then}.", "Si {when}, {then}."),
    "rule-always": ("{then}.", "{then}."),
    "when is": ("{place} is {values}", "{place} vaut {values}"),
    "when is not": ("{place} is not {values}", "{place} ne vaut pas {values}"),
    "when present": ("the record has {place}", "la notice comporte une {part} {place}"),
    "when absent": ("the record has no {place}", "la notice ne comporte pas de {part} {place}"),
    "when has digit": ("{place} holds a date", "{place} contient une date"),
    "then is": ("{place} must be {values}", "{place} doit valoir {values}"),
    "then is not": ("{place} must not be {values}", "{place} ne doit pas valoir {values}"),
    "then present": ("{place} is required", "la {part} {place} est obligatoire"),
    "then absent": ("{place} must be left out", "la {part} {place} est exclue"),
    "then has digit": ("{place} must hold a digit", "{place} doit contenir un chiffre"),
    "or": (" or ", " ou "),
    "link-self": (
        "Zone {tag} links the record to itself. Choose another record, or remove the zone.",
        "La zone {tag} lie la notice à elle-même. Choisissez une autre notice, ou supprimez la "
        "zone.",
    ),
    "link-duplicate": (
        "Another zone {tag} already makes this link to record {value}. Remove one of them.",
        "Une autre zone {tag} fait déjà ce lien vers la notice {value}. Supprimez l’une des deux.",
    ),
    "link-number": (
        "“{value}” in {place} is not a record number. Pick the record, or enter its 8 digits.",
        "« {value} » en {place} n’est pas un numéro de notice. Choisissez la notice, ou saisissez "
        "ses 8 chiffres.",
    ),
    "link-unresolved": (
        "{place}: record {value} is not in the catalogue. The link is kept, and resolves when "
        "it arrives.",
        "{place} : la notice {value} n’est pas dans le catalogue. Le lien est conservé et sera "
        "résolu à son arrivée.",
    ),
    "link-deleted": (
        "{place}: record {value} has been deleted. Choose another, or have it restored.",
        "{place} : la notice {value} a été supprimée. Choisissez-en une autre, ou faites-la "
        "restaurer.",
    ),
    "link-type": (
        "Zone {tag} cannot link to this {type} record here. Choose one of: {choices}.",
        "La zone {tag} ne peut pas ici être liée à cette notice {type}. Choisissez parmi : "
        "{choices}.",
    ),
    "link-not-allowed": (
        "This authority cannot be used here in {tag}: its {other} is “{held}”{meaning}, and "
        "{then}. Choose another, or change the authority.",
        "Cette autorité n’est pas utilisable ici en {tag} : son {other} vaut « {held} »{meaning}, "
        "or {then}. Choisissez-en une autre, ou modifiez l’autorité.",
    ),
    "link-after": (
        "Nothing before this subdivision admits it: the {other} of the previous element is "
        "“{held}”{meaning}. Remove the subdivision, or change that authority.",
        "Rien de ce qui précède n’admet cette subdivision : le {other} de l’élément précédent vaut "
        "« {held} »{meaning}. Supprimez la subdivision, ou modifiez cette autorité.",
    ),
    "link-cycle": (
        "This link would make record {value} broader and narrower than this one at once. Remove "
        "it, or one of the links between the two.",
        "Ce lien rendrait la notice {value} à la fois générique et spécifique de celle-ci. "
        "Supprimez-le, ou supprimez un des liens entre les deux.",
    ),
    "reciprocal-missing": (
        "Record {value} has no zone that answers this {tag}. Repairing the links adds it.",
        "La notice {value} n’a pas de zone réciproque de cette {tag}. La réparation des liens "
        "l’ajoute.",
    ),
    "copy-extra": (
        "{place}: “{value}” does not come from record {number}. It is kept, but will not follow "
        "that record. Link it, add it to that record, or remove it.",
        "{place} : « {value} » ne vient pas de la notice {number}. Ce texte est conservé, mais ne "
        "suivra pas cette notice. Liez-le, ajoutez-le à cette notice ou supprimez-le.",
    ),
    "copy-extra-zone": (
        "{place} is marked as coming from a linked record, which never had it. It is kept. Change "
        "its indicator, or remove it.",
        "{place} est donnée comme venant d’une notice liée, qui ne l’a jamais eue. Elle est "
        "conservée. Changez son indicateur ou supprimez-la.",
    ),
    "copy-replaced": (
        "{place}: “{value}” gives way to the text of the linked record. To change that text, edit "
        "the linked record.",
        "{place} : « {value} » cède la place au texte de la notice liée. Pour changer ce texte, "
        "modifiez la notice liée.",
    ),
    "copy-stale": (
        "The heading copied in {tag} differs from that of record {value}. Repairing the links "
        "refreshes it.",
        "La vedette recopiée en {tag} diffère de celle de la notice {value}. La réparation des "
        "liens l’actualise.",
    ),
    "heading-duplicate": (
        "Record {value} already has this form: “{heading}”. Use that record, or add a qualifier.",
        "La notice {value} a déjà cette forme : « {heading} ». Utilisez cette notice, ou ajoutez "
        "un qualificatif.",
    ),
    "heading-similar": (
        "Record {value} has nearly the same form: “{heading}”. Check that it is not the same one.",
        "La notice {value} a presque la même forme : « {heading} ». Vérifiez qu’il ne s’agit pas "
        "de la même entité.",
    ),
}


@cache
def worded(english: str, french: str, language: str | None) -> str:
    """A wording in one language. French gets no-break spaces by guillemets and punctuation."""
    is_french = (language or "").startswith("fr")
    return re.sub(r"(?<=«) | (?=[»:;?!])", "\xa0", french) if is_french else english


def render(key: str, language: str | None, details: Mapping[str, object]) -> str:
    def text(name: str) -> str:
        return worded(*_MESSAGES[name], language)

    words = dict(details)
    for name, value in details.items():
        if isinstance(value, Test):
            values = text("or").join(map(visible, value.values))
            place = value.place
            part = "position" if place.end else "sous-zone" if place.code else "zone"
            words[name] = text(f"{name} {value.verb}").format(place=place, values=values, part=part)
        elif name == "shape":
            words[name] = text(f"shape-{value}")
    template = text(key)
    if not details.get("label"):
        template = template.replace(" ({label})", "")
    return template.format(**words)
