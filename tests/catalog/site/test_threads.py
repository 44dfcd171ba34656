import threading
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


def test_slow_requests_are_given_more_threads_up_to_the_stated_number():
    together, stop = threading.Barrier(7, timeout=30), threading.Event()
    threads = RequestThreads(6)
    threading.Thread(target=threads.replace_waiting, args=(stop,), daemon=True).start()
    try:
        for _ in range(6):
            threads.add_task(SimpleNamespace(requests=[], service=together.wait, cancel=stop.set))
        together.wait()
        assert len(threads.threads) == 6
    finally:
        stop.set()
        threads.shutdown()
