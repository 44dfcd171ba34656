from types import SimpleNamespace

from waitress.adjustments import Adjustments
from waitress.parser import HTTPRequestParser

from catalog.site.threads import RequestThreads


def test_saves_are_served_first_and_in_the_order_in_which_they_came():
    lines = [
        "GET /records/1/edit/",
        "POST /records/1/edit/",
        "POST /editor/check/",
        "unreadable",
        "POST /records/2/edit/",
    ]
    threads = RequestThreads(0)
    for line in lines:
        request = HTTPRequestParser(Adjustments())
        request.received(f"{line} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        threads.add_task(SimpleNamespace(requests=[request], line=line))
    assert [lines.index(task.line) for task in threads.queue] == [1, 4, 0, 2, 3]
