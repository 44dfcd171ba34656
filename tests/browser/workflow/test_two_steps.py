"""A library sets up a workflow, and takes a recording through it with its composer and work."""

import re

from playwright.sync_api import expect

from catalog.models import StoredRecord
from tests.browser.editing import pick, saved_number, subfield, zone
from tests.factories import lines, member
from tests.smtp_server import mail_server

TITLE = "Musique de chambre"


def set_up(page):
    page.goto("/workflows/")
    for team, username in (("Music", "musician"), ("Authorities", "specialist")):
        page.get_by_role("link", name="New team").click()
        page.get_by_label("Name").fill(team)
        page.get_by_label(username).check()
        page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="New workflow").click()
    page.get_by_label("Name").fill("New works")
    for label in ("TUM", "Creating a record", "leaves the last step validated"):
        page.get_by_label(label).check()
    page.get_by_label("Step 1").select_option(label="Music")
    page.get_by_label("Step 2").select_option(label="Authorities")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".route li")).to_have_text(
        ["Music", "Authorities", re.compile("validated")]
    )


def create_from(page, field, typed):
    field.fill(typed)
    page.locator("#listbox [data-create]").first.click()
    frame = page.frame_locator("#creator iframe")
    expect(frame.locator(".toolbar .primary")).to_have_text("Submit for review")
    return frame


def submit(page):
    page.get_by_role("button", name="Submit for review").click()
    page.wait_for_url(re.compile(r"/drafts/\d+/$"))


def catalogue_the_recording(page):
    page.goto("/records/new/MON/?document=SON")
    subfield(zone(page, "245"), "a").fill("Musique de chambres")
    frame = create_from(page, subfield(zone(page, "100"), "3"), "Farrenc, Louise (1804-1857)")
    subfield(zone(frame, "045"), "a").select_option("c")
    frame.locator(".toolbar .primary").click()
    expect(zone(page, "100").locator(".echo.copy")).to_contain_text("$a Farrenc $m Louise")
    pick(page, subfield(zone(page, "100"), "4"), "compositeur", "0220")

    pick(page, zone(page, "144").get_by_label("First indicator"), "avec")
    frame = create_from(page, subfield(zone(page, "144"), "3"), "Nonette")
    subfield(zone(frame, "100"), "3").fill("farrenc")
    frame.locator("#listbox [data-value]", has_text="Waiting for review").click()
    expect(frame.locator("#together")).to_contain_text("Farrenc")
    expect(frame.locator("#feedback [data-blocking]")).to_have_count(0)
    frame.locator(".toolbar .primary").click()
    expect(page.locator("#together")).to_contain_text("Nonette")
    submit(page)


def test_recording_with_its_composer_and_work_through_a_return_and_two_approvals(
    open_page, live_server
):
    roles = {"trainee": "contributor", "musician": "cataloguer", "specialist": "reviewer"}
    trainee, musician, specialist = (
        open_page(member(role, username=name, email=f"{name}@example.org"))
        for name, role in roles.items()
    )
    set_up(open_page(member("administrator")))
    with mail_server(live_server.url) as server:

        def follow_mail(page, username):
            (mail,) = server.send_now()
            assert mail.to == f"{username}@example.org" and TITLE in mail.subject
            page.goto(mail.link)

        catalogue_the_recording(trainee)
        follow_mail(musician, "musician")
        expect(musician.locator("#work-count")).to_have_text("1")
        expect(musician.locator(".needed h2")).to_contain_text(["Nonette", "Farrenc"])
        musician.get_by_label("Comment for the author").fill("Chambre, au singulier")
        musician.get_by_role("button", name="Return to the author").click()
        expect(musician.locator("#waiting")).to_contain_text("Nothing here")

        follow_mail(trainee, "trainee")
        expect(trainee.get_by_text("Chambre, au singulier")).to_be_visible()
        trainee.get_by_role("link", name="Edit").click()
        subfield(zone(trainee, "245"), "a").fill(TITLE)
        submit(trainee)

        follow_mail(musician, "musician")
        musician.locator(".needed", has_text="PEP").get_by_role("link", name="Correct").click()
        subfield(zone(musician, "100"), "d").fill("1804-1875")
        musician.get_by_role("button", name="Save the correction").click()
        expect(musician.locator(".route li")).to_have_text(["Music", "Authorities"])
        expect(musician.locator("main")).not_to_contain_text("1857")
        musician.get_by_role("button", name="Approve", exact=True).click()
        expect(musician.get_by_text("goes to its next step")).to_be_visible()
        assert not StoredRecord.objects.exists()

        follow_mail(specialist, "specialist")
        expect(specialist.locator(".route .done")).to_contain_text("approved by musician")
        specialist.get_by_role("button", name="Approve and publish").click()
        number = saved_number(specialist)
        follow_mail(trainee, "trainee")
        assert saved_number(trainee) == number

    work = StoredRecord.objects.get(type="TUM")
    assert work.guide[6] == "0"
    assert f"$3 {work.number}" in lines(number, "144")[0]
    for each in (number, work.number):
        assert "$a Farrenc $m Louise $d 1804-1875" in lines(each, "100")[0]
