"""Every URL, with every role and method, against the rules stated in access/*.txt.

A line there is `URL name | least role | methods`. A name may have a line for each role. `anyone`
needs no login, and `public` is for readers, and for visitors when the catalogue is public.
"""

import re
from collections import defaultdict
from itertools import product
from pathlib import Path

import pytest
from django.db import transaction
from django.test import Client
from django.urls import NoReverseMatch, URLResolver, get_resolver, path, reverse

from catalog.core.permissions import Role
from catalog.models import Job
from catalog.workflow.actions.discuss import assign
from catalog.workflow.actions.keep_template import save_template
from tests.catalog.helpers import row
from tests.catalog.workflow.teamwork import submitted, with_line
from tests.factories import edit, member, person

METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
VISITORS = ("visitor", "visitor of a public catalogue")
PEOPLE = (*VISITORS, *Role.values)
LEAST = {"anyone": 0, "public": 1} | {role: PEOPLE.index(role) for role in Role.values}
SECRET = "Zzconfidentiel"
# Tried in turn for a parameter that `samples_of` does not name, until the route accepts one.
GENERIC = ("1", "90000001", "PEP", "json", "authority", "00000000-0000-4000-8000-000000000000")


def stated_rules():
    """For each URL name, the least role of each method."""
    rules = defaultdict(dict)
    for file in sorted(Path(__file__).with_name("access").glob("*.txt")):
        for line in file.read_text().splitlines():
            if line.strip() and not line.startswith("#"):
                name, role, methods = (cell.strip() for cell in line.split("|"))
                for method in methods.replace(",", " ").split():
                    assert role in LEAST and method in METHODS, f"{file.name}: {line}"
                    rules[name][method] = role
                    if method == "GET":
                        rules[name].setdefault("HEAD", role)
    return dict(rules)


def routes(patterns, namespace="", outer=()):
    """The name and the parameters of each route. One with no name is known by its pattern."""
    for each in patterns:
        parameters = (*outer, *each.pattern.regex.groupindex)
        if isinstance(each, URLResolver):
            inner = f"{namespace}{each.namespace}:" if each.namespace else namespace
            yield from routes(each.url_patterns, inner, parameters)
        else:
            yield namespace + (each.name or str(each.pattern)), parameters


def unstated(patterns):
    return {name for name, _ in routes(patterns)} - stated_rules().keys()


def address(name, parameters, samples):
    # A primary key is that of the thing which the URL is named after.
    known = samples | {"pk": samples.get(re.split("[-:]", name)[0], 1)}
    candidates = [(known[each], *GENERIC) if each in known else GENERIC for each in parameters]
    for values in product(*candidates):
        try:
            return reverse(name, kwargs=dict(zip(parameters, values, strict=True)))
        except NoReverseMatch:
            continue
    pytest.fail(f"No value fits the parameters of {name}: add one to GENERIC")


def rules_by_address(samples):
    rules, found = stated_rules(), defaultdict(dict)
    for name, parameters in routes(get_resolver().url_patterns):
        if name in rules:
            found[address(name, parameters, samples)] |= rules[name]
    return found


def samples_of(author):
    """Values for the parameters of URLs."""
    number = person("Hugo", f"601 ## $a {SECRET}")
    edit(number, f"909 ## $a {SECRET}")
    return {
        "number": number,
        "other": person("Sand"),
        "version": 1,
        "type_code": "PEP",
        "format_name": "authority",
        "tag": "100",
        "name": "languages",
        "user": member("reader").pk,
        "draft": submitted(member("contributor"), with_line(number, "600 ## $a note"), number).pk,
        "template": save_template(author, row(number), "Writers").pk,
        "job": Job.objects.create(kind="propagate", state="done").pk,
        "assignment": assign(author, row(number), author, "").pk,
    }


def test_every_url_has_a_rule_and_every_rule_a_url():
    patterns = get_resolver().url_patterns
    assert unstated(patterns) == set()
    assert stated_rules().keys() - {name for name, _ in routes(patterns)} == set()


def test_a_url_without_a_rule_is_noticed():
    assert unstated([path("a/", print, name="new"), path("b/", print)]) == {"new", "b/"}


def ask(client, method, url):
    """The status and the body, with whatever the request did taken back."""
    cookies = client.cookies
    client.cookies = type(cookies)(cookies)
    with transaction.atomic():
        response = client.generic(method, url)
        body = response.getvalue()
        transaction.set_rollback(True)
    client.cookies = cookies
    to_login = response.get("Location", "").startswith("/login/?next=")
    return 401 if to_login else response.status_code, body


def expected(who, method, rule):
    """The statuses that pass."""
    refused = {401} if who in VISITORS else {403}
    if method not in rule:
        barred = any(PEOPLE.index(who) < LEAST[role] for role in rule.values())
        return {405} | (refused if barred else set())
    if PEOPLE.index(who) < LEAST[rule[method]]:
        return refused
    # The request is empty and its parameters made up, so the view may find it wanting.
    return {200, 204, 301, 302, 303, 400, 404, 409, 410, 422}


@pytest.mark.parametrize("who", PEOPLE)
def test_every_url_and_method(who, db, settings):
    user = None if who in VISITORS else member(who)
    # Some things are open to their owner alone.
    owner = user if PEOPLE.index(who) >= LEAST["contributor"] else member("contributor")
    samples = samples_of(owner)
    settings.VEDETTE_PUBLIC = who == VISITORS[1]
    client, faults = Client(raise_request_exception=False), []
    if user:
        client.force_login(user)
    for (url, rule), method in product(rules_by_address(samples).items(), METHODS):
        status, body = ask(client, method, url)
        if status not in expected(who, method, rule):
            faults.append(f"{method} {url}: {status}")
        if PEOPLE.index(who) < LEAST["contributor"] and SECRET.encode() in body:
            faults.append(f"{method} {url} shows a confidential zone")
    assert faults == []


def test_no_change_is_accepted_without_a_csrf_token(db):
    client, user = Client(enforce_csrf_checks=True), member("administrator")
    client.force_login(user)
    accepted = [
        f"{method} {url}"
        for url, rule in rules_by_address(samples_of(user)).items()
        for method, role in rule.items()
        # The search protocols take their questions by POST too.
        if method not in ("GET", "HEAD", "OPTIONS")
        and role != "public"
        and ask(client, method, url)[0] not in (401, 403)
    ]
    assert accepted == []
