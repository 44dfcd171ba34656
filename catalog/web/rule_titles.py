"""What each rule is called in reports, in the reader's language."""

from django.utils.translation import get_language

from rules.reporting.messages import title_of


def rule_title(rule: str) -> str:
    return title_of(rule, get_language())
