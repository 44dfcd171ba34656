import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rules.display.headings import AS_SHOWN, designations
from rules.values.filing import filing_key, fold
from tests.rules.building import RULES, authority


@pytest.mark.parametrize(
    "texts",
    [
        ["KV 6", "KV 27", "KV 27a", "KV 1000", "KV 9999", "KV 10000", "KV 123456", "KV Anh. 1"],
        ["Op. 2, no 3", "Op. 2, no 10", "Op. 010", "Op. 11"],
        ["80 jours", "1001 nuits", "20 000 lieues", "100.000 dollars"],
        ["Gorbačev", "Gorʹkij", "Gorlov"],
        ["C", "C++", "C#", "Cabale"],
    ],
)
def test_filing_order(texts):
    keys = [filing_key(text) for text in texts]
    assert keys == sorted(set(keys))


@pytest.mark.parametrize(
    "spellings",
    [
        ["Gorʹkij", "gorkij"],
        ["Qurʼān", "Qurʾān", "quran"],
        ["Saʿdī", "Saʻdī", "sadi"],
        ["lʼunivers", "l'univers"],
        ["كتـــاب", "كتاب", "کتاب"],
        ["إسلامية", "اسلاميه", "ٱسلامیة"],
        ["مصطفى ١٩٤٨", "مصطفي 1948"],
        ["תנ״ך", 'תנ"ך', "תנכ"],
        ["ג׳ורג׳", "ג'ורג'", "גורג"],
        ["בית־ספר", "בית ספר"],
        ["ᾠδῇς", "ΩΔΗΣ"],
        ["Ёлка", "елка"],
        ["м'яч", "мʼяч", "м’яч", "мяч"],
        ["ＡＢＣ１　Ｃ＃", "abc1 C♯", "abc1 c#"],
        ["ｺﾝﾋﾟｭｰﾀｰ", "コンピュータ", "こんぴゅた"],
        ["Fa♯ mineur", "fa dièse mineur"],
        ["Canal+", "Canal plus"],
        ["a+b # 50+ fre##", "a b 50 fre"],
    ],
)
def test_spellings_fold_alike(spellings):
    assert len(set(map(fold, spellings))) == 1


def test_symbols_tell_names_apart():
    names = ["C", "C#", "C+", "C++", "C♭", "Si", "Si♭"]
    assert len({fold(f"{name} (langage)") for name in names}) == len(names)


@given(st.text(st.characters() | st.sampled_from("c+#♭⊕ʼ' 10")))
@settings(max_examples=200, derandomize=True)
def test_folded_text_is_safe_in_both_full_text_engines(text):
    assert not set(fold(text) + filing_key(text)) & set("'\"\\*:&|!()_+#⊕♯♭ʼ\0")


def test_a_vague_year_files_with_its_century():
    lines = [f"100 ## $a Martin $d {dates}" for dates in ("1802-1885", "19..-....", "1950-....")]
    keys = [designations(RULES, authority("PEP", heading=line))[0].sort_key for line in lines]
    assert keys == sorted(set(keys))


def test_a_period_files_by_its_dates_and_again_under_its_words():
    period = authority("RAM", heading="168 ## $a +* 0500......- 1500......+:Moyen âge:")
    keys = [(each.role, each.sort_key) for each in designations(RULES, period)]
    assert keys == [("h", "0500 1500"), (AS_SHOWN, "moyen age")]
