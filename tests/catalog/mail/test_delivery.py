"""Notices, from the action that writes them to a real SMTP server."""

import socket
import ssl
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.db import connection, transaction
from django.test import Client
from django.utils import timezone, translation

from catalog.core.database import writing
from catalog.mail import delivery
from catalog.mail.outbox import notify, withdraw
from catalog.models import Notice, Profile
from catalog.workflow.actions.discuss import assign, close_assignment
from tests.catalog.helpers import row
from tests.factories import PASSWORD, UserFactory, member, person
from tests.samples import program
from tests.smtp_server import SITE, listening, mail_server, sending_to

pytestmark = [pytest.mark.django_db, pytest.mark.filterwarnings("ignore:Requiring AUTH")]
ASSIGNED, WAITING = Notice.Event.ASSIGNED, Notice.Event.WAITING


@pytest.fixture
def server():
    with mail_server() as server:
        yield server


def colleague(name="lea", **fields):
    return member("contributor", username=name, email=f"{name}@example.org", **fields)


def tell(*users, heading="Hugo", event=ASSIGNED):
    notify(users, event, heading, "/records/1/")


def users_page():
    client = Client()
    client.force_login(member("administrator"))
    return client.get("/users/").text


def test_assignment_is_told_with_a_heading_and_a_link_and_nothing_else(server):
    number, lea = person("Hugo $m Victor", "601 ## $a Zzconfidentiel"), colleague()
    assign(colleague("max"), row(number), lea, "Zznote")
    assign(lea, row(person("Sand")), lea, "")
    (mail,) = server.send_due()
    assert (mail.to, mail.link) == ("lea@example.org", f"{SITE}/records/{number}/")
    assert mail.subject == f"Assigned to you: “{row(number).heading}”"
    assert b"Zz" not in mail.raw
    assert server.send_now() == []


def test_assignment_that_is_done_before_the_mail_leaves_is_not_told(server):
    record, lea, author = row(person("Hugo")), colleague(), colleague("max")
    assign(author, record, colleague("zoe"), "")
    close_assignment(lea, assign(author, record, lea, ""))
    assert [mail.to for mail in server.send_now()] == ["zoe@example.org"]


def test_nothing_is_kept_without_a_mail_server():
    tell(colleague())
    assert not Notice.objects.exists()


def test_who_is_told_is_asked_at_writing_and_at_sending(server):
    quiet, leaver, later = colleague("quiet"), colleague("leaver"), colleague("later")
    Profile.objects.filter(user=quiet).update(wants_mail=False)
    no_profile = UserFactory(email="first@example.org")
    tell(quiet, leaver, later, no_profile, colleague("gone", is_active=False), member("reader"))
    assert Notice.objects.count() == 3
    User.objects.filter(pk=leaver.pk).update(is_active=False)
    Profile.objects.filter(user=later).update(wants_mail=False)
    assert [mail.to for mail in server.send_due()] == ["first@example.org"]


def test_notice_goes_with_its_transaction_and_is_not_doubled(server):
    lea = colleague()
    with transaction.atomic():
        tell(lea)
        transaction.set_rollback(True)
    assert server.send_now() == []
    for _round in range(2):
        tell(lea, lea)
        tell(lea)
        assert len(server.send_now()) == 1


def test_waiting_is_held_back_and_can_be_withdrawn(server):
    lea = colleague()
    for path in ("/drafts/1/", "/drafts/2/"):
        notify([lea], WAITING, "Hugo", path)
    assert server.send_due() == []
    withdraw(WAITING, "/drafts/1/")
    assert [mail.link for mail in server.send_now()] == [f"{SITE}/drafts/2/"]


@pytest.mark.parametrize(
    ("heading", "shown"),
    [
        ("A\r\nBcc: x@example.org\u2028B\0", "A Bcc: x@example.org B"),
        ("=?utf-8?q?a=0Ab?= %s <b>", "=?utf-8?q?a=0Ab?= %s <b>"),
        ("Œuvre " + "東" * 5000, "Œuvre " + "東" * 193 + "…"),
        ("", "Record without a heading"),
    ],
    ids=["breaks", "encoded word", "long", "empty"],
)
def test_heading_stays_text(server, heading, shown):
    tell(colleague(), heading=heading)
    (mail,) = server.send_due()
    assert mail.subject == f"Assigned to you: “{shown}”"
    assert shown in mail.body and "Bcc" not in mail.headers


def test_language_is_the_chosen_one_then_the_browsers_then_the_senders(server):
    users = [colleague(name) for name in ("chooser", "browser", "newcomer")]
    Profile.objects.filter(user=users[0]).update(language="en")
    for name, language in (("chooser", "fr"), ("browser", "en")):
        fields = {"username": name, "password": PASSWORD}
        Client().post("/login/", fields, headers={"Accept-Language": language})
    with translation.override("fr"):
        tell(*users)
    assert [mail.subject.startswith("Assigned") for mail in server.send_due()] == [
        True,
        True,
        False,
    ]


def test_refused_addresses_hold_up_no_other(server):
    server.refusals = {"gone@example.org": "550 No <such> user", "full@example.org": "452 Full"}
    broken = UserFactory(email="two\nlines@example.org")
    tell(broken, *(colleague(name) for name in ("gone", "full", "lea")))
    assert [mail.to for mail in server.send_due()] == ["lea@example.org"]
    page = users_page()
    assert "550 No &lt;such&gt; user" in page and "tried again. Cause: 452 Full" in page
    server.refusals = {}
    assert [mail.to for mail in server.send_now()] == ["full@example.org"]
    User.objects.filter(username="gone").update(email="mended@example.org")
    page = users_page()
    assert "550 No" not in page and "tried again" not in page


def test_absent_server_is_tried_less_and_less_often_then_given_up():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with sending_to(f"smtp://127.0.0.1:{closed.getsockname()[1]}"):
            tell(colleague())
            for seconds in (5, 10, 20, 40, 80, 160, 320, 640, 900, 900):
                wait, before = timedelta(seconds=seconds), timezone.now()
                Notice.objects.update(due_at=before)
                delivery.send_due()
                assert before + wait <= Notice.objects.get().due_at <= timezone.now() + wait
            Notice.objects.update(due_at=before, created_at=before - delivery.GIVEN_UP_AFTER)
            delivery.send_due()
            assert Notice.objects.get().state == Notice.State.FAILED
            assert "was given up" in users_page()


def test_silent_server_times_out_and_the_mail_goes_later(server):
    tell(colleague())
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        sending_to(f"smtp://127.0.0.1:{silent.getsockname()[1]}?timeout=1"),
    ):
        delivery.send_due()
    assert "timed out" in Notice.objects.get().error
    assert len(server.send_now()) == 1


def test_missing_worker_is_noticed_and_old_rows_are_dropped(server):
    lea, long_ago = colleague(), timezone.now() - delivery.KEPT_FOR
    tell(lea)
    Notice.objects.update(due_at=long_ago)
    assert "no worker is sending" in users_page()
    server.send_due()
    Notice.objects.update(due_at=long_ago)
    tell(lea)
    server.send_due()
    assert Notice.objects.count() == 1


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    path = tmp_path_factory.mktemp("tls") / "server.pem"
    options = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", path]
    key = ["-keyout", path.with_suffix(".key")]
    subprocess.run([program("openssl"), *options.split(), *names, *key], check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path, path.with_suffix(".key"))
    return str(path), context


@pytest.mark.parametrize(
    ("url", "kind"),
    [
        ("submission://{}", "starttls"),
        ("smtp+tls://{}", "starttls"),
        ("smtp://{}?tls=true", "starttls"),
        ("smtps://{}", "starttls"),
        ("smtps://{}", "implicit"),
        ("smtp+ssl://{}", "implicit"),
        ("smtp://{}/?ssl=True", "implicit"),
    ],
)
def test_tls_with_a_login(certificate, monkeypatch, url, kind):
    monkeypatch.setenv("SSL_CERT_FILE", certificate[0])
    with (
        listening(login=("me@x", "p@ss/w:rd"), **{kind: certificate[1]}) as server,
        sending_to(url.format(f"me%40x:p%40ss%2Fw%3Ard@127.0.0.1:{server.port}")),
    ):
        tell(colleague())
        assert [mail.encrypted for mail in server.send_due()] == [True]


@pytest.mark.parametrize(
    ("url", "kind", "cause"),
    [
        ("submission://", None, "STARTTLS"),
        ("smtps://", None, "STARTTLS"),
        ("smtps://", "implicit", "CERTIFICATE_VERIFY_FAILED"),
        ("submission://", "starttls", "CERTIFICATE_VERIFY_FAILED"),
        ("smtp://me:wrong-secret@", None, "535"),
        ("smtp://", None, "530"),
    ],
)
def test_mail_waits_for_faulty_settings_to_be_mended(certificate, caplog, url, kind, cause):
    with (
        listening(login=("me", "secret"), **({kind: certificate[1]} if kind else {})) as server,
        sending_to(f"{url}127.0.0.1:{server.port}"),
    ):
        tell(colleague())
        assert server.send_due() == []
    notice = Notice.objects.get()
    assert notice.state == Notice.State.UNSENT and cause in notice.error
    assert "wrong-secret" not in caplog.text


def send_and_close():
    try:
        delivery.send_due()
    finally:
        connection.close()


@pytest.mark.django_db(transaction=True)
def test_several_workers_send_each_mail_once(server):
    users = [UserFactory(email=f"u{n:02}@example.org") for n in range(25)]
    tell(*users)
    with ThreadPoolExecutor() as pool:
        for worker in [pool.submit(send_and_close) for _ in range(3)]:
            worker.result()
    assert sorted(mail.to for mail in server.mails) == [user.email for user in users]


@pytest.mark.django_db(transaction=True)
def test_no_lock_is_held_while_the_server_answers(server):
    arrived, answer, lea = threading.Event(), threading.Event(), colleague()
    server.on_mail = lambda: (arrived.set(), answer.wait(30))
    tell(lea)
    with ThreadPoolExecutor() as pool:
        pool.submit(send_and_close)
        assert arrived.wait(30)
        try:
            with writing(patience=10):
                tell(lea)
                withdraw(ASSIGNED, "/records/1/")
        finally:
            answer.set()
    assert len(server.mails) == 1
