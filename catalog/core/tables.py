"""The rule tables in force."""

from functools import cache
from typing import Any

from django.conf import settings
from django.core.signals import setting_changed
from django.dispatch import receiver

from rules.loading import load_rules
from rules.schema.ruleset import Ruleset


@cache
def tables() -> Ruleset:
    return load_rules(settings.VEDETTE_RULES or None)


@receiver(setting_changed)
def _forget(**signal: Any) -> None:
    tables.cache_clear()
