"""What axe finds serious or critical on a page."""

from axe_playwright_python.sync_playwright import Axe


def violations(page, where):
    found = Axe().run(page).response["violations"]
    return [
        f"{where}: {each['id']} at {[node['target'] for node in each['nodes'][:3]]}"
        for each in found
        if each["impact"] in ("serious", "critical")
    ]


def assert_accessible(page):
    assert violations(page, page.url) == []
