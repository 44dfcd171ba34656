"""A record of 200 zones in a real browser: how soon it opens, and how soon a keystroke shows."""

import shutil
import statistics

from playwright.sync_api import sync_playwright

from tests.benchmarks import report
from tests.sites import Cataloguer

_OPENING_MS, _KEYSTROKE_MS = 1000, 50
_OPENINGS = 7
_TYPED = "une note que l'on tape au rythme d'une bonne dactylographe, puis une autre"
# A task queued from an animation frame runs once that frame has been painted.
_PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
_WATCH_KEYS = f"""() => {{
  window.delays = [];
  addEventListener("keydown", async ({{ timeStamp }}) => {{
    await {_PAINTED};
    delays.push(performance.now() - timeStamp);
  }}, true);
}}"""


def long_record():
    """A person with rejected forms, links and notes, in about Victor Hugo's proportions."""
    lines = [
        "000 00000c1#ap22000002##45##",
        "001 FRBNF111111114",
        "008 " + "250101250101frfrem#18020226##18850522".ljust(59, "#") + "a#1###",
        "045 ## $a a",
        "100 ## $w .0..b..... $a Olympio $m Victor $d 1802-1885",
        *(f"322 3# $3 {20000000 + n} $9 144 $a Thomé $t Mélodie {n}" for n in range(70)),
        *(f"400 ## $w ....b..... $a Forme {n} $m Victor" for n in range(70)),
        *(f"610 ## $a Source {n} / par Victor Olympio, 1820 $a Catalogue {n}" for n in range(56)),
    ]
    return "\n".join(lines) + "\n"


def measure(site, folder):
    report.title("The editor, with a record of 200 zones")
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not chromium:
        print("  Not measured: chromium is not on PATH.")
        return
    (folder / "long.txt").write_text(long_record(), "utf-8")
    site.run("import_records", folder / "long.txt")
    site.add_users("one")
    with site.serving("--no-worker") as server, sync_playwright() as playwright:
        address = f"http://127.0.0.1:{server.port}"
        cookies = Cataloguer(server.port, "one").cookies
        browser = playwright.chromium.launch(executable_path=chromium)
        context = browser.new_context(viewport={"width": 1440, "height": 900})
        context.add_cookies([{"name": n, "value": v, "url": address} for n, v in cookies.items()])
        page = context.new_page()
        openings = []
        for _ in range(1 + _OPENINGS):
            page.goto(f"{address}/records/11111111/edit/")
            openings.append(page.evaluate(f"{_PAINTED}.then(() => performance.now())"))
        assert page.locator("#zones > .zone").count() == 200
        page.locator('.zone[data-tag="610"] textarea').nth(40).click()
        page.evaluate(_WATCH_KEYS)
        # The pause after each word lets a check leave, whose answer then lands among the keys.
        for word in _TYPED.split():
            page.keyboard.type(f"{word} ", delay=90)
            page.wait_for_timeout(220)
        delays = page.evaluate("delays")
        browser.close()
    for name, figure, limit in (
        ("opens, ready for typing (median)", statistics.median(openings[1:]), _OPENING_MS),
        ("shows a keystroke (p95)", report.p95(delays), _KEYSTROKE_MS),
    ):
        verdict = report.against(figure / limit, most=1)
        report.line(name, f"{figure:.0f} ms", f"limit {limit} ms", verdict)
