from types import SimpleNamespace

import pytest

from catalog.core import steps


@pytest.mark.parametrize("cost", [0.0001, 0.001, 0.005])
def test_portions_fill_a_step_without_outlasting_it_or_losing_an_item(monkeypatch, cost):
    clock = SimpleNamespace(now=1.0)
    monkeypatch.setattr(steps, "time", SimpleNamespace(monotonic=lambda: clock.now))
    items, taken = iter(range(10_000)), []
    for portion in steps.portions(items):
        taken += portion
        clock.now += 0.004 + cost * len(portion)
    assert steps.STEP_SECONDS / 2 < clock.now - 1 <= steps.STEP_SECONDS
    assert [*taken, *items] == list(range(10_000))
