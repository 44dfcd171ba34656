import pytest
from django.core.exceptions import ImproperlyConfigured

from catalog.mail.configuration import Encryption, mail_server, public_url, sender


@pytest.mark.parametrize(
    ("url", "port", "encryption"),
    [
        ("smtp://mail.example.org", 25, Encryption.NONE),
        ("smtp://[::1]:2525/?tls=false", 2525, Encryption.NONE),
        ("submission://mail.example.org", 587, Encryption.STARTTLS),
        ("smtp://mail.example.org?EMAIL_USE_TLS=True", 587, Encryption.STARTTLS),
        ("smtps://mail.example.org:587", 587, Encryption.STARTTLS),
        ("SMTPS://mail.example.org", 465, Encryption.EITHER),
        ("smtp://mail.example.org/?ssl=1&timeout=5", 465, Encryption.IMPLICIT),
    ],
)
def test_port_and_encryption(url, port, encryption):
    server = mail_server(url)
    assert (server.port, server.encryption) == (port, encryption)


def test_password_is_decoded_and_not_shown():
    server = mail_server("smtp://me%40example.org:s%2Fecret+@mail.example.org")
    assert (server.username, server.password) == ("me@example.org", "s/ecret+")
    assert "ecret" not in repr(server)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("me:secret@host", "must start with"),
        ("http://me:secret@host", "must start with"),
        ("smtp://", "must read"),
        ("smtp://me:secret", "must read"),
        ("smtp://me:secret@host:99999", "must read"),
        ("smtp://me:secret@two words", "must read"),
        ("smtp://me:secret@a..b", "must read"),
        ("smtp://me:12/secret@host", "Percent-encode"),
        ("smtp://me:12#secret@host", "Percent-encode"),
        ("smtp://me:[secret]@host", "Percent-encode"),
        ("smtp://me:12?secret@host", "not understood"),
        ("smtp://me:secret@host?tsl=true", "not understood"),
        ("smtp://me:secret@host?tls=ture", "not understood"),
        ("smtp://me:secret@host?timeout=0", "not understood"),
        ("smtp://me:secret@host?tls=1&ssl=1", "choose one"),
        ("smtp://secret@host", "both a user and a password"),
        ("smtp://me:secret%C3%A9@host", "ASCII"),
    ],
)
def test_faulty_url_is_explained_without_its_password(url, cause):
    with pytest.raises(ImproperlyConfigured, match=cause) as refusal:
        mail_server(url)
    assert "secret" not in str(refusal.value)


def test_address_and_sender_are_checked():
    assert public_url("https://catalogue.example.org/") == "https://catalogue.example.org"
    for url in ("catalogue.example.org", "https://", "https://a.example.org/?q=1"):
        with pytest.raises(ImproperlyConfigured, match="VEDETTE_URL"):
            public_url(url)
    assert sender("a@example.org", "Arts, music") == '"Arts, music" <a@example.org>'
    assert sender("Fonds <a@example.org>", "Vedette") == "Fonds <a@example.org>"
    for text in ("Fonds", "a@example.org\nBcc: b@example.org"):
        with pytest.raises(ImproperlyConfigured, match="VEDETTE_MAIL_FROM"):
            sender(text, "Vedette")
