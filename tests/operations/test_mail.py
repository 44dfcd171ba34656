"""Mail from real processes, set up by their environment."""

from tests.sites import Cataloguer, Site, wait_until
from tests.smtp_server import listening


def test_serve_sends_and_a_later_worker_sends_what_is_left(on_sqlite):
    site = on_sqlite
    with listening() as smtp:
        site.environment["EMAIL_URL"] = f"smtp://127.0.0.1:{smtp.port}"
        with site.serving() as server:
            site.rows("UPDATE auth_user SET email = 'chief@example.org'")
            visitor = Cataloguer(server.port)
            visitor.get("/password/forgotten/")
            visitor.post("/password/forgotten/", {"email": "chief@example.org"})
            wait_until(lambda: site.count("catalog_notice WHERE state = 'sent'"))
            (mail,) = smtp.mails
            assert mail.link.startswith(f"http://127.0.0.1:{server.port}/password/choose/")
            assert mail.headers["From"] == "Vedette <vedette@localhost>"
        site.rows("UPDATE catalog_notice SET state = 'unsent', due_at = created_at")
        site.environment["VEDETTE_HOSTS"] = "catalogue.example.org,other.example.org"
        site.run("worker", "--once")
        assert smtp.mails[1].link.startswith("https://catalogue.example.org/password/")
        assert smtp.mails[1].headers["From"] == "Vedette <vedette@catalogue.example.org>"


def test_faulty_url_stops_the_start(tmp_path):
    site = Site(tmp_path)
    site.environment["EMAIL_URL"] = "smtp://me:secret"
    said = site.run("worker", "--once", status=2).stderr
    assert "EMAIL_URL must read" in said and "secret" not in said
