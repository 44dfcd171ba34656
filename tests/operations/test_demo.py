"""The first start of the demo, as a newcomer meets it."""

import re

from lxml import html

from tests.sites import Cataloguer


def logged_in(port, username, password):
    user = Cataloguer(port)
    user.get("/login/")
    assert user.post("/login/", {"username": username, "password": password}).status == 302
    return user


def test_each_printed_password_logs_in_to_work_that_waits(on_sqlite):
    site = on_sqlite
    with site.serving("--demo") as server:
        passwords = dict(re.findall(r"  Username: (\S+)\n  Password: (\S{16})\n", server.said()))
        assert " ".join(passwords) == "admin reader contributor cataloguer reviewer administrator"
        assert len(set(passwords.values())) == 6
        users = {name: logged_in(server.port, name, each) for name, each in passwords.items()}
        assert "0 of 4 done" in users["contributor"].get("/").text
        for name in ("cataloguer", "reviewer"):
            home = html.fromstring(users[name].get("/").text)
            (link,) = home.xpath("//*[@id='waiting']//a/@href")
            forms = html.fromstring(users[name].get(link).text).forms
            (form,) = (each for each in forms if each.action.endswith("/decide/"))
            approve = form.xpath(".//button[@class='primary']")[0]
            fields = dict(form.form_values()) | {approve.get("name"): approve.get("value")}
            assert users[name].post(form.action, fields).status == 302
    published = "FROM catalog_record WHERE type = 'TUM' AND heading LIKE '%La mer%'"
    assert site.rows(f"SELECT status, error_count, warning_count {published}") == [("a0", 0, 0)]
