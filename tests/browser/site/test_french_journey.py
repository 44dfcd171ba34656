"""A cataloguer whose browser asks for French."""

import re

from playwright.sync_api import expect

from tests.browser.editing import findings, saved_number, subfield, zone
from tests.factories import member, stored


def test_a_record_is_created_mended_and_found_in_french(open_page):
    page = open_page(member("cataloguer"), locale="fr-FR")
    page.goto("/")
    page.get_by_role("link", name="Nouvelle notice").click()
    page.get_by_role("link", name="Personne physique").click()
    page.wait_for_load_state()
    expect(findings(page)).to_contain_text("100 $a (Élément d'entrée) est obligatoire")
    subfield(zone(page, "100"), "a").fill("Sand")
    expect(findings(page)).to_have_text("Aucune anomalie.")

    page.get_by_role("button", name="Mode texte").click()
    lines = page.get_by_role("textbox", name="La notice en lignes étiquetées")
    typed = page.locator("#text").input_value()
    lines.fill(typed + "600 Romancière")
    expect(findings(page)).to_contain_text("La zone 600 doit avoir 2 indicateurs")
    lines.fill(typed + "600 ## $a Romancière")
    page.get_by_role("button", name="Enregistrer").click()
    assert "Romancière" in str(stored(saved_number(page)))

    page.get_by_role("link", name="Historique").click()
    expect(page.locator(".revision")).to_contain_text(re.compile(r"Saisie\s+· \d+ [a-zéû.]+ \d{4}"))
    page.get_by_placeholder("Chercher dans le catalogue").fill("sand")
    page.keyboard.press("Enter")
    expect(page.locator(".result-head")).to_contain_text("1 notice")
    page.get_by_role("button", name="English").click()
    expect(page.locator(".result-head")).to_contain_text("1 record")
