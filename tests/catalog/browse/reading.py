"""Reading the pages of a record."""

from lxml import html


def fetch(client, url, *, fragment=False, **query):
    response = client.get(url, query or None, headers={"HX-Request": "true"} if fragment else {})
    assert response.status_code == 200
    return html.fromstring(f"<div>{response.text}</div>" if fragment else response.text)


def words(element):
    return " ".join(element.text_content().split())


def numbers(element):
    return element.xpath(".//li[@class='link-member']/@data-number")


def steps(element):
    return {a.get("data-step"): a.get("href") for a in element.xpath(".//a[@data-step]")}
