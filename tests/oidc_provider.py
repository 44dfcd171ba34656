"""An OpenID Connect provider on loopback: oidc-provider-mock, with PKCE and faults to order."""

import re
import threading
from contextlib import contextmanager

import flask
import oidc_provider_mock
import requests
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from werkzeug.serving import make_server


class Provider:
    def __init__(self):
        self.app = oidc_provider_mock.app(require_client_registration=True, require_nonce=True)
        self.app.before_request(self._check_pkce)
        self.app.after_request(self._alter)
        self.server = make_server("127.0.0.1", 0, self.app, threaded=True)
        # To a browser, this is another site than the catalogue's `localhost`.
        self.issuer = f"http://127.0.0.1:{self.server.server_port}"
        self.challenges = set()
        self.faults = {}
        """For a path, a function that turns the right JSON into the one that is sent."""

    def _check_pkce(self):
        request = flask.request
        if request.args.get("code_challenge_method") == "S256":
            self.challenges.add(request.args["code_challenge"])
        if request.path == "/oauth2/token":
            challenge = create_s256_code_challenge(request.form.get("code_verifier", ""))
            if challenge not in self.challenges:
                return {"error": "invalid_grant"}, 400

    def _alter(self, response):
        if fault := self.faults.get(flask.request.path):
            response.data = flask.json.dumps(fault(response.json))
        if response.mimetype == "text/html":
            # Its pages take their stylesheet from the internet.
            response.data = re.sub(rb"<link\b[^>]*>", b"", response.data)
        return response

    def register(self, site, method="client_secret_basic"):
        """The settings of a new client, for the catalogue at this address."""
        wish = {
            "redirect_uris": [f"{site}/login/institution/callback/"],
            "token_endpoint_auth_method": method,
        }
        client = requests.post(f"{self.issuer}/oauth2/clients", json=wish).json()
        return {
            "ISSUER": self.issuer,
            "CLIENT_ID": client["client_id"],
            "CLIENT_SECRET": client["client_secret"],
        }

    def describe(self, subject, **claims):
        requests.put(f"{self.issuer}/users/{subject}", json=claims).raise_for_status()


@contextmanager
def running_provider():
    provider = Provider()
    thread = threading.Thread(target=provider.server.serve_forever, args=(0.05,))
    thread.start()
    try:
        yield provider
    finally:
        provider.server.shutdown()
        thread.join()
