"""A newcomer follows the French first steps. Every name, key and value comes from the page."""

import re

import polib
import pytest
from django.conf import settings
from lxml import html
from playwright.sync_api import expect

from catalog.management import demo
from catalog.models import Revision, StoredRecord
from tests.factories import member

KEYS = {"Ctrl": "Control", "Maj": "Shift", "Entrée": "Enter", "Échap": "Escape", "S": "s"}


def words(element):
    return " ".join(element.text_content().split())


def pattern(text):
    """Matches the text with any apostrophes, and any white space or none."""
    return re.escape(text).replace("’", "['’]").replace(r"\ ", r"\s*")


def control(scope, name):
    """The field, button or link of that name; or a link that has more to it, such as a type."""
    whole = re.compile(rf"^\s*{pattern(name)}\s*$")
    exact = scope.get_by_label(whole).or_(scope.get_by_role("button", name=whole))
    within = re.compile(rf"(^|\s){pattern(name)}(\s|$)")
    return exact.or_(scope.get_by_role("link").filter(has_text=within)).first


def follow(page, step, passwords):
    scope, typed = page, ""
    for mark in step.iter("i", "b", "code", "var", "kbd", "samp"):
        text = words(mark)
        page.wait_for_load_state()
        match mark.tag:
            case "i":
                scope = page.locator("tr, section").filter(has_text=text)
            case "b":
                control(scope, text).click()
                scope = page
            case "code":
                page.keyboard.type(typed := text)
            case "var":
                page.keyboard.insert_text(passwords[typed])
            case "kbd":
                page.keyboard.press("+".join(KEYS.get(key, key) for key in text.split("+")))
            case "samp":
                expected = re.compile(pattern(text))
                expect(page.locator("body")).to_contain_text(expected, use_inner_text=True)


@pytest.fixture
def first_steps(client):
    return html.fromstring(client.get("/help/").text).xpath("//article[@lang='fr']")[0]


def test_the_steps_work_as_written_on_the_demo(open_page, first_steps):
    demo.load_records()
    passwords = demo.set_up_team()
    given = set(StoredRecord.objects.values_list("pk", flat=True))
    page = open_page(locale="fr-FR")
    page.goto("/")
    expect(page.locator("#login")).to_be_visible()
    for step in first_steps.xpath(".//ol/li"):
        try:
            follow(page, step, passwords)
        except Exception as error:
            error.add_note(f"At the step: {words(step)}")
            raise

    made = Revision.objects.exclude(record__in=given).order_by("pk")
    assert [(each.record.type, each.reason, each.user.username) for each in made] == [
        ("PEP", "typed", "cataloguer"),
        ("MON", "typed", "cataloguer"),
        ("TIC", "typed", "cataloguer"),
        ("PEP", "reciprocal", "cataloguer"),
        ("TIC", "typed", "reviewer"),
    ]
    assert made[1].content.first("100").first("4") == "0070"
    assert [each.record.error_count + each.record.warning_count for each in made] == [0] * 5
    expect(page.locator(".revision").last).to_contain_text(re.compile(r"\d+ [a-zéû.]+ \d{4}"))
    page.get_by_role("button", name="English").click()
    page.get_by_role("link", name="Help").click()
    expect(page.locator(".notice")).to_contain_text("in French only")


def test_the_other_buttons_and_the_keys_are_those_of_the_interface(client, first_steps, db):
    french = polib.mofile(str(settings.LOCALE_PATHS[0] / "fr/LC_MESSAGES/django.mo"))
    texts = {entry.msgstr for entry in french}
    assert {words(each) for each in first_steps.xpath("./p/b")} <= texts

    def keys(holder):
        return {(words(key), words(key.getnext())) for key in holder.iter("dt")}

    client.force_login(member("cataloguer"))
    editor = html.fromstring(client.get("/records/new/PEP/", HTTP_ACCEPT_LANGUAGE="fr").text)
    assert set() < keys(first_steps) < keys(editor.find_class("keys")[0])
