"""What the tests of SRU, OAI-PMH and the API share."""

import requests

from catalog.accounts.actions.keep_token import issue_token
from tests.factories import member

NAMESPACES = {
    "srw": "http://www.loc.gov/zing/srw/",
    "diag": "http://www.loc.gov/zing/srw/diagnostic/",
    "oai": "http://www.openarchives.org/OAI/2.0/",
    "dc": "http://purl.org/dc/elements/1.1/",
    "mx": "info:lc/xmlns/marcxchange-v2",
}


def token_for(role, scope="full"):
    return issue_token(member(role), "tests", scope)


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}


def session_with(secret):
    session = requests.Session()
    session.auth, session.trust_env = ("anyone", secret), False
    return session


def texts(tree, path):
    return [getattr(each, "text", each) for each in tree.xpath(path, namespaces=NAMESPACES)]
