import pytest

from rules import load_rules
from rules.links.heading_parts import heading_parts


@pytest.mark.parametrize(
    ("type_code", "tag", "typed", "expected"),
    [
        ("PEP", "100", "Farrenc, Louise (1804-1875)", "$a Farrenc $m Louise $d 1804-1875"),
        ("PEP", "100", "Farrenc,Louise(1804-....)", "$a Farrenc $m Louise $d 1804-...."),
        ("PEP", "100", "Josquin des Prés (1450?-1521)", "$a Josquin des Prés $d 1450?-1521"),
        ("PEP", "100", "Roy, J. M. (17..-18.. ; abbé)", "$a Roy $m J. M. $d 17..-18.. $e abbé"),
        ("PEP", "100", "Roy, Jean, dit Le Vieux", "$a Roy $m Jean, dit Le Vieux"),
        ("PEP", "100", "Roy (1804", "$a Roy (1804"),
        ("ORG", "110", "Musée (Cholet, Maine-et-Loire)", "$a Musée $c Cholet, Maine-et-Loire"),
        ("ORG", "110", "F. A. Brock (firme ; 1805-1945)", "$a F. A. Brock $q firme $q 1805-1945"),
        ("ORG", "110", "Milan (Italie). Settore", "$a Milan $c Italie $b Settore"),
        ("ORG", "110", "Congrès (03 ; 1999 ; Dourdan)", "$a Congrès $i 03 $d 1999 $l Dourdan"),
        ("ORG", "110", "Arts, métiers et (nouvelles) lois", "$a Arts, métiers et (nouvelles) lois"),
        (
            "TUM",
            "144",
            "[Quatuors. Cordes. No 1. Op. 7. Ré mineur]",
            "$a Quatuors $b Cordes $n No 1 $p Op. 7 $t Ré mineur",
        ),
        ("TUM", "144", "Sonates. Violon, piano. FWV 8", "$a Sonates $b Violon, piano $k FWV 8"),
        ("TIC", "145", "Rituel romain. Baptême (film)", "$a Rituel romain $i Baptême $e film"),
        ("RAM", "166", "Bobo (peuple) -- Rites", "$a Bobo $g peuple $x Rites"),
    ],
)
def test_typed_heading_is_split_by_its_punctuation(type_code, tag, typed, expected):
    rules = load_rules()
    parts = heading_parts(rules, rules.kind_named(type_code), tag, typed)
    assert " ".join(f"${code} {value}" for code, value in parts) == expected
