"""An invitation and a forgotten password, from the form to the mail and back."""

from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.smtp_server import mail_server

PASSWORD = "un tout autre secret"


def test_invited_user_chooses_a_password_and_can_ask_for_another(page, open_page, live_server):
    with mail_server(live_server.url) as server:
        page.goto("/users/new/")
        page.get_by_label("Username").fill("lea")
        page.get_by_label("Email address").fill("lea@example.org")
        page.keyboard.press("Enter")
        expect(page.get_by_role("status")).to_contain_text("invitation")
        server.refusals["lea@example.org"] = "550 Mailbox unavailable"
        server.send_due()
        page.reload()
        found = violations(page, "mail that was given up")
        server.refusals.clear()
        page.locator(".notice").get_by_role("link", name="lea").click()
        page.get_by_role("button", name="Send the invitation again").click()
        expect(page.get_by_role("status")).to_contain_text("invitation")
        (invitation,) = server.send_due()

        lea = open_page()
        lea.goto(invitation.link)
        assert "token" not in lea.url
        found += violations(lea, "choosing a password")
        lea.get_by_label("New password").fill(PASSWORD)
        lea.get_by_label("The same password again").fill(PASSWORD)
        lea.keyboard.press("Enter")
        expect(lea.get_by_role("status")).to_contain_text("Your password is set")

        lea.get_by_role("link", name="Forgotten password?").click()
        lea.get_by_label("Email").fill("lea@example.org")
        found += violations(lea, "forgotten password")
        lea.keyboard.press("Enter")
        expect(lea.get_by_role("status")).to_contain_text("a link is on its way")
        assert [mail.subject for mail in server.send_due()] == ["A new password for Vedette"]
        lea.goto(invitation.link)
        expect(lea.get_by_role("heading", level=1)).to_have_text("This link no longer works")
        assert found + violations(lea, "a used link") == []
