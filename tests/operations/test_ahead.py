import os
import time

import pytest

from catalog.management.ahead import worked_together
from rules import VedetteError

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs child processes")


def test_work_shared_with_a_slow_child_comes_whole_and_in_order():
    parent = os.getpid()

    def make(rank):
        time.sleep(0.01 if os.getpid() == parent else 0.03)
        return rank, os.getpid()

    ranks, makers = zip(*worked_together(make, 60), strict=True)
    assert ranks == tuple(range(60))
    assert len(set(makers)) == 2


def test_a_child_that_dies_is_reported_and_not_waited_for():
    parent = os.getpid()

    def make(rank):
        if os.getpid() != parent:
            os._exit(1)
        time.sleep(0.01)

    with pytest.raises(VedetteError, match="has stopped"):
        list(worked_together(make, 10_000))
