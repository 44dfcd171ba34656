"""A seeded catalogue of any size: invented words, realistic shapes, skewed links.

Of every 20 records, 6 are persons, 1 a body, 1 a subject, 1 a work and 11 books. A record depends
on its rank alone, so copies and reciprocals are right without anything being kept in memory.
"""

import io
import random
import re
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache
from itertools import accumulate

from rules import Record, Zone, write_records
from rules.values.checksums import make_identifier

FIRST_NUMBER = 20_000_000
BLOCK = 20
BODY, SUBJECT, WORK, FIRST_BOOK = 6, 7, 8, 9
PROLIFIC = 1
"""The rank of the person whom the first 10,000 books name, and no other."""
PROLIFIC_BOOKS = 10_000
LONG_BOOK = 5009
"""The rank of a book of 30 zones, half of them links."""
COMMON_WORDS = ("de", "la", "et", "histoire", "des", "france", "du", "les", "étude", "société")

_PART = 10_000
_seeded = random.Random(1)
_SYLLABLES = [
    a + b
    for a in [*"bcdfgjlmnprstv", "ch", "gr", "pr", "tr"]
    for b in ["a", "e", "i", "o", "ou", "é", "è", "an", "on", "in", "au", "er"]
]


def _invent(count):
    return ["".join(_seeded.choices(_SYLLABLES, k=_seeded.randint(2, 4))) for _ in range(count)]


WORDS = [*COMMON_WORDS, *_invent(60_000)]
SURNAMES = [word.capitalize() for word in _invent(80_000)]
FORENAMES = ["Jean", "Marie", *(word.capitalize() for word in _invent(2_000))]
_WEIGHTS = {
    len(names): list(accumulate(1 / (rank + offset) for rank in range(len(names))))
    for names, offset in ((WORDS, 2), (SURNAMES, 100), (FORENAMES, 5))
}
_ARTICLE = re.compile(r"^(?:La|Les?) ")
W = ("w", ".0..b.....")


def number(rank):
    return str(FIRST_NUMBER + rank)


def _pick(dice, names, count=1):
    return " ".join(dice.choices(names, cum_weights=_WEIGHTS[len(names)], k=count))


def _phrase(dice, least, most):
    return _pick(dice, WORDS, dice.randint(least, most)).capitalize()


def _title(dice, least, most):
    """A phrase with the filing bar after its leading article, as a cataloguer types it."""
    return _ARTICLE.sub(r"\g<0>|", _phrase(dice, least, most))


@lru_cache(maxsize=100_000)
def heading(rank):
    """The subfields of an authority's heading, `$w` aside."""
    dice = random.Random(-rank - 1)
    if rank % BLOCK < BODY:
        born = dice.randint(1500, 1930)
        dates = f"{born}-{born + dice.randint(25, 90)}"
        return ("a", _pick(dice, SURNAMES)), ("m", _pick(dice, FORENAMES)), ("d", dates)
    if rank % BLOCK == BODY:
        return ("a", _title(dice, 3, 6)), ("c", _pick(dice, SURNAMES))
    return (("a", _title(dice, 2, 5)),)


def _zone(tag, *subfields, indicators="  "):
    return Zone(tag, indicators, subfields)


def _linked(dice, rank, offset):
    """An earlier authority. The first ones are used far more than the rest."""
    blocks = rank // BLOCK + 1
    block = int(blocks ** dice.random()) - 1 if dice.random() < 0.4 else dice.randrange(blocks)
    return block * BLOCK + offset


def _authority(dice, rank):
    offset, name = rank % BLOCK, heading(rank)
    letter, tag = {BODY: ("c", "110"), SUBJECT: ("m", "166"), WORK: ("s", "145")}.get(
        offset, ("p", "100")
    )
    day = f"{dice.randint(0, 25):02}{dice.randint(1, 12):02}{dice.randint(1, 28):02}"
    person, named = offset < BODY, offset <= BODY
    dates = f" {name[2][1][:4]}      {name[2][1][5:]}     " if person else " " * 20
    language = dice.choice(("fre", "fre", "fre", "eng", "ger", "ita"))
    use = "211 " if offset == SUBJECT else "010 "
    fixed = f"{day}{day}fr{language}{'m' if person else ' '}{' ' * 9}{dates}"
    fixed += f"{' ' * 12}{'a' if named else ' '} {use}"
    zones = [Zone.control("008", fixed)]
    # One record in fifty has a mistake, for the quality report to find.
    if named and dice.random() > 0.05:
        zones.append(_zone("045", ("a", "a")))
    indicators = "06" if offset == WORK else "  "
    zones.append(_zone(tag, W, *name, indicators=indicators))
    if offset == 0:
        work = rank + WORK
        zones.append(
            _zone(
                "321",
                ("3", number(work)),
                ("9", "145"),
                ("t", heading(work)[0][1]),
                indicators="2 ",
            )
        )
    elif offset == WORK:
        zones.append(
            _zone(
                "321",
                ("3", number(rank - WORK)),
                ("9", "100"),
                W,
                *heading(rank - WORK),
                indicators="1 ",
            )
        )
    for _ in range(dice.randint(0, 3)):
        other = ("a", _pick(dice, SURNAMES) if person else _title(dice, 2, 5))
        zones.append(
            _zone(f"4{tag[1:]}", ("w", "....b....."), other, *name[1:], indicators=indicators)
        )
    zones += [_zone("600", ("a", _phrase(dice, 6, 20))) for _ in range(dice.randint(1, 2))]
    for _ in range(dice.randint(2, 4)):
        zones.append(_zone("610", ("a", _phrase(dice, 4, 10)), ("a", _phrase(dice, 2, 5))))
    zones.append(_zone("624", ("a", dice.choice(("700", "780", "800")))))
    return f"00000c{dice.choice('0111')} a{letter}22000002  45  ", zones


def _book(dice, rank, prolific_books):
    def name(tag, author, function):
        return _zone(tag, ("3", number(author)), W, *heading(author), ("4", function))

    year = dice.randint(1850, 2025)
    author = _linked(dice, rank, dice.choice((0, 2, 3, 4, 5)))
    subjects = sorted({_linked(dice, rank, SUBJECT) for _ in range(dice.randint(1, 3))})
    zones = [
        Zone.control("008", f"2001{dice.randint(1, 28):02}s {year}{' ' * 17}frfre     b  001 "),
        _zone("051", ("a", "txt"), ("b", "n")),
        name("100", author, "0070"),
        _zone(
            "245",
            ("a", _title(dice, 2, 8)),
            ("d", "Texte imprimé"),
            ("e", _phrase(dice, 2, 7)),
            ("f", heading(author)[0][1]),
            indicators="1 ",
        ),
        _zone(
            "260", ("a", "Paris"), ("c", _pick(dice, SURNAMES)), ("d", str(year)), indicators=" 1"
        ),
        _zone("280", ("a", f"{dice.randint(40, 900)} p."), ("c", "ill."), ("d", "24 cm")),
        _zone("300", ("a", _phrase(dice, 8, 24))),
        *(_zone("606", ("3", number(each)), *heading(each)) for each in subjects),
    ]
    if (rank // BLOCK) * (BLOCK - FIRST_BOOK) + rank % BLOCK - FIRST_BOOK < prolific_books:
        zones.append(name("700", PROLIFIC, "0550"))
    elif dice.random() < 0.5:
        zones.append(name("700", _linked(dice, rank, 2), "0680"))
    if rank == LONG_BOOK:
        zones += [name("700", BLOCK * n + 3, "0680") for n in range(11)]
        zones += [_zone("300", ("a", _phrase(dice, 8, 24))) for _ in range(28 - len(zones))]
        zones.sort(key=lambda zone: zone.tag)
    return "00000n0 m 2200000   45a ", zones


def record(rank, prolific_books=PROLIFIC_BOOKS):
    dice = random.Random(rank)
    is_authority = rank % BLOCK < FIRST_BOOK
    guide, zones = _authority(dice, rank) if is_authority else _book(dice, rank, prolific_books)
    identifier = make_identifier("BENCH", number(rank), authority=is_authority)
    former = _zone("917", ("o", "OPL"), ("a", f"{dice.randrange(10**9):09}"))
    return Record(guide, (Zone.control("001", identifier), *zones, former))


def _encoded(ranks):
    stream = io.BytesIO()
    assert not write_records(map(record, ranks), stream, "iso2709")
    return stream.getvalue()


def write_file(path, count):
    """Write the first records to an ISO 2709 file; if they are many, using every core."""
    parts = [range(start, min(start + _PART, count)) for start in range(0, count, _PART)]
    with path.open("wb") as stream:
        if len(parts) == 1:
            stream.write(_encoded(parts[0]))
            return
        with ProcessPoolExecutor() as pool:
            stream.writelines(pool.map(_encoded, parts))
