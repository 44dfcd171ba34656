import threading
from types import SimpleNamespace

from waitress.adjustments import Adjustments
from waitress.parser import HTTPRequestParser

from catalog.site.threads import RequestThreads
from tests.sites import wait_until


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


def test_requests_that_come_one_at_a_time_are_served_by_the_same_thread():
    threads, served_by = RequestThreads(3), []
    task = SimpleNamespace(requests=[], service=lambda: served_by.append(threading.get_ident()))
    try:
        for count in range(1, 7):
            wait_until(lambda: threads.active_count == 0)
            threads.add_task(task)
            wait_until(lambda count=count: len(served_by) == count)
    finally:
        threads.shutdown()
    assert len(set(served_by)) == 1
    assert not threads.threads
