"""What a cataloguer does in the editor."""

import re

from playwright.sync_api import expect


def slow_down(page):
    """Make the page's requests take 200 ms more, as on a slow line."""
    network = page.context.new_cdp_session(page)
    network.send("Network.enable")
    line = {"offline": False, "latency": 200, "downloadThroughput": -1, "uploadThroughput": -1}
    network.send("Network.emulateNetworkConditions", line)


def zone(page, tag, rank=0):
    return page.locator(f'.zone[data-tag="{tag}"]').nth(rank)


def subfield(zone, code, rank=0):
    row = zone.locator(f'.row[data-code="{code}"]').nth(rank)
    return row.locator("textarea, select, input:not([type=hidden], .brief [hidden])").first


def opened(holder):
    """The Guide, a control zone, or a zone with a coded subfield, with its positions in sight."""
    holder.page.wait_for_load_state()
    holder.evaluate("holder => holder.querySelector('.summary[aria-expanded=false]')?.click()")
    return holder


def position(holder, start):
    control = f'.position[data-start="{start}"] :is(select, input:not([type=hidden]))'
    return opened(holder).locator(control)


def findings(page):
    return page.locator("#feedback .findings")


def pick(page, field, typed, option=None):
    page.wait_for_load_state()
    field.fill(typed)
    page.locator("#listbox [data-value]").filter(has_text=option or typed).first.click()


def add_zone(page, tag):
    """The zone that F2 gives: a new one, or an empty one that is already there."""
    pick(page, page.locator("#add-zone"), tag)
    reached = page.locator(f'.zone[data-tag="{tag}"]:focus-within')
    return page.locator(f"#{reached.get_attribute('id')}")


def add_subfield(page, zone, code):
    rows = zone.locator(f'.row[data-code="{code}"]')
    count = rows.count()
    zone.locator("[data-combo=subfield]").fill(code)
    page.locator(f'#listbox [data-value="{code}"]').click()
    expect(rows).to_have_count(count + 1)
    return subfield(zone, code, count)


def saved_number(page):
    page.wait_for_url(re.compile(r"/records/[\d-]+/$"))
    return page.url.split("/")[-2]


def save(page):
    page.wait_for_load_state()
    page.keyboard.press("Control+s")
    return saved_number(page)


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")
