"""Response times, for one user at a time, on a small catalogue and on a large one."""

import random
import re
from collections import defaultdict

from tests.benchmarks import report, synthetic
from tests.benchmarks.synthetic import BLOCK, COMMON_WORDS, FIRST_BOOK, heading, number
from tests.sites import Cataloguer, field_holding

_WARM_UP = 10
_BOOK_GUIDE = "00000n0#m#2200000###45a#"


class Visit:
    """Each public method makes one timed request, with words and records drawn afresh."""

    def __init__(self, port, size):
        self.user, self.visitor = Cataloguer(port, "one"), Cataloguer(port)
        self.size, self.dice = size, random.Random(size)
        self.long = self.user.open(number(synthetic.LONG_BOOK))
        self.prolific = f"/records/{number(synthetic.PROLIFIC)}/"
        self.users = re.search(rf"{self.prolific}links/[\w-]+/", self.user.get(self.prolific).text)[
            0
        ]

    def _person(self):
        return self.dice.randrange(self.size // BLOCK) * BLOCK + self.dice.randrange(2, 6)

    def _typed(self, word):
        return word[: self.dice.randint(1, len(word))]

    def _search(self, text, **more):
        response = self.user.get("/search/", q=text, **more)
        assert "data-hit" in response.text, text
        return response

    def login_page(self):
        return self.visitor.get("/login/")

    def live_validation_of_30_zones(self):
        zone = next(name for name, value in self.long.items() if value.startswith('["245"'))
        title = f"{zone}.s0.a"
        return self.user.check(self.long | {title: f"Title {self.dice.random()}"})

    def picker(self):
        typed = self._typed(heading(self._person())[0][1])
        response = self.user.get("/editor/candidates/", guide=_BOOK_GUIDE, tag="700", q=typed)
        assert "type-PEP" in response.text
        return response

    def search_for_a_name(self):
        (_, surname), (_, forename), _ = heading(self._person())
        return self._search(f"{forename} {surname}")

    def search_while_typing(self):
        rank = self.dice.randrange(self.size // BLOCK) * BLOCK + FIRST_BOOK
        return self._search(self._typed(synthetic.record(rank).first("245").first("a")))

    def search_for_common_words(self):
        return self._search(" ".join(self.dice.sample(COMMON_WORDS[:6], self.dice.randint(1, 2))))

    def search_page_20(self):
        return self._search(self.dice.choice(COMMON_WORDS), page=20)

    def search_last_window(self):
        return self._search(self.dice.choice(COMMON_WORDS), beyond=self.size - 5000, page=99)

    def search_with_facets(self):
        return self._search(self.dice.choice(COMMON_WORDS), type="RAM", language="fre")

    def _book(self):
        return synthetic.record(self.dice.randrange(self.size // BLOCK) * BLOCK + FIRST_BOOK)

    def search_for_a_publisher(self):
        field = self.dice.choice(("", "éditeur:"))
        return self._search(field + self._book().first("260").first("c"))

    def search_for_a_subject(self):
        return self._search("sujet:" + self._book().first("606").first("a").split()[-1])

    def search_for_title_and_year(self):
        book = self._book()
        return self._search(f"{book.first('245').first('a')} {book.first('260').first('d')}")

    def search_in_notes(self):
        words = self._book().first("300").first("a").split()
        return self._search(" ".join(self.dice.sample(words, 2)))

    def search_for_a_phrase(self):
        words = self._book().first("300").first("a").split()
        return self._search(f'"{words[1]} {words[2]}"')

    def search_by_year_and_document(self):
        decade = self.dice.randrange(185, 202)
        years = f"{decade}0-{decade}9"
        return self._search(self.dice.choice(COMMON_WORDS), year=years, document="IMP")

    def _sorted(self, order, **more):
        word = self.dice.choice(self._book().first("245").first("e").split())
        return self._search(word, sort=order, **more)

    def search_sorted_by_title(self):
        return self._sorted("title")

    def search_sorted_by_year(self):
        return self._sorted("year")

    def search_sorted_by_change(self):
        return self._sorted("changed")

    def wide_sort(self):
        return self._sorted(self.dice.choice(("title", "year", "changed")), wide=1)

    def list_sorted(self):
        order, type_code = (
            self.dice.choice(("year", "changed")),
            self.dice.choice(("", "PEP", "MON")),
        )
        return self._search("", sort=order, type=type_code)

    def list_last_page(self):
        return self.user.get("/records/", last=1, type=self.dice.choice(("", "PEP", "MON")))

    def index(self):
        return self.user.get("/index/", **{"from": self._typed(heading(self._person())[0][1])})

    def index_last_page(self):
        return self.user.get("/index/", last=1, type=self.dice.choice(("", "PEP", "titles")))

    def record_page(self):
        return self.user.get(f"/records/{number(self.dice.randrange(self.size))}/")

    def much_used_heading(self):
        return self.user.get(self.prolific)

    def much_used_heading_last_page(self):
        return self.user.get(self.users, at="last")

    def editor(self):
        return self.user.get(f"/records/{number(self.dice.randrange(self.size))}/edit/")

    def save(self):
        rank = self._person()
        fields, note = self.user.open(number(rank)), synthetic.record(rank).first("600").first("a")
        response = self.user.save(
            fields | {field_holding(fields, note): f"{note} {self.dice.random()}"}
        )
        assert response.saved
        return response

    def dashboard(self):
        return self.user.get("/quality/")


MEASURES = [name for name in vars(Visit) if not name.startswith("_")]
SEARCHES = "^(search|list|wide)_"
_LIVE_CHECK_MS, _SEARCH_MS = 50, 150


def compare(small, large, sizes, samples, only=None):
    """The two catalogues take turns, so that a passing disturbance reaches both."""
    for site in (small, large):
        if site.database_url:
            # PostgreSQL does both by itself in the minutes after a load, on the cores being timed.
            site.rows("VACUUM")
            site.rows("CHECKPOINT")
    with small.serving("--no-worker") as one, large.serving("--no-worker") as other:
        visits = Visit(one.port, sizes[0]), Visit(other.port, sizes[1])
        for name in MEASURES:
            if only and not re.search(only, name):
                continue
            seconds = defaultdict(list)
            for _ in range(_WARM_UP + samples):
                for visit in visits:
                    seconds[visit].append(getattr(visit, name)().seconds * 1000)
            few, many = (report.p95(seconds[visit][_WARM_UP:]) for visit in visits)
            label, figure = name.replace("_", " "), f"{many:.1f} ms"
            is_search = re.search(SEARCHES, name)
            verdict = report.against(many / few, most=3 if is_search else 2)
            if is_search and many >= _SEARCH_MS:
                verdict += f", time MISSED (under {_SEARCH_MS} ms)"
            report.line(label, figure, f"at {sizes[0]:,}: {few:.1f} ms", verdict)
            if name == "live_validation_of_30_zones":
                verdict = report.against(max(few, many) / _LIVE_CHECK_MS, most=1)
                report.line("", figure, f"limit {_LIVE_CHECK_MS} ms", verdict)
