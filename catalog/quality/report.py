"""The figures of the quality report. They come from the tallies, never from counting records."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from typing import NamedTuple
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.translation import gettext as _

from catalog.core.tables import tables
from catalog.models import Job, Revision
from catalog.models.findings import UPKEEP, UPKEEP_RULES
from catalog.models.quality import DUPLICATE_RULES, CheckState, Tally
from catalog.storage.fingerprint import rules_have_changed
from catalog.web.rule_titles import rule_title
from rules.editing.cures import has_batch_cure
from rules.record import GUIDE_TAG
from rules.reporting.findings import ERROR, WARNING

FACETS = ("rule", "tag", "type")


class Figure(NamedTuple):
    severity: str
    count: int  # type: ignore[assignment]
    url: str
    width: str = ""
    """The width of the figure's bar, in percent."""


class ReportLine(NamedTuple):
    key: str
    label: str
    figures: list[Figure]
    narrowed: str
    """The query string of the report on this line alone."""
    cure_url: str = ""


class Report:
    """The quality report on the whole catalogue, or narrowed to a rule, a zone or a type."""

    def __init__(self, parameters: Mapping[str, object]) -> None:
        asked = {name: str(parameters.get(name) or "").replace("\0", "") for name in FACETS}
        self.scope = {name: value for name, value in asked.items() if value}
        self.severities = (UPKEEP,) if asked["rule"] in UPKEEP_RULES else (ERROR, WARNING)
        tallies = Tally.objects.filter(count__gt=0)
        if asked["type"]:
            tallies = tallies.filter(type=asked["type"])
        self._of_rules = list(tallies.filter(tag=asked["tag"]))
        self._of_zones = list(tallies.filter(rule=asked["rule"], severity__in=self.severities))
        self._of_types = [each for each in self._of_zones if each.tag == asked["tag"]]

    def totals(self) -> list[Figure]:
        return [
            self._figure(severity, sum(t.count for t in self._of_types if t.severity == severity))
            for severity in self.severities
        ]

    def upkeep(self) -> dict[str, ReportLine]:
        """A line for each rule about links between records, or about duplicates."""
        counts: Counter[str] = Counter()
        for tally in self._of_rules:
            counts[tally.rule] += tally.count
        lines = {}
        for rule in (*UPKEEP_RULES, *DUPLICATE_RULES):
            figure = self._figure(UPKEEP, counts[rule], rule=rule)
            query = urlencode(self.scope | {"rule": rule})
            if rule in DUPLICATE_RULES:
                figure = figure._replace(url=f"{reverse('duplicates')}?{query}")
            lines[rule] = ReportLine(rule, rule_title(rule), [figure], query)
        return lines

    def cure_url(self, **facets: str) -> str:
        """The preview of the batch that cures these records, if their rule has a cure."""
        asked = self.scope | facets
        if not has_batch_cure(tables(), asked.get("rule", ""), asked.get("tag", "")):
            return ""
        return f"{reverse('batch')}?{urlencode(asked | {'change-action': 'cure'})}"

    def by_rule(self) -> list[ReportLine]:
        return self._lines("rule", self._of_rules, lambda rule, _types: rule_title(rule))

    def by_zone(self) -> list[ReportLine]:
        return self._lines("tag", self._of_zones, zone_label)

    def by_type(self) -> list[ReportLine]:
        return self._lines("type", self._of_types, lambda code, _types: tables().type_label(code))

    def _lines(
        self, facet: str, tallies: list[Tally], label: Callable[[str, set[str]], str]
    ) -> list[ReportLine]:
        counts: dict[str, Counter[str]] = defaultdict(Counter)
        types = defaultdict(set)
        for tally in tallies:
            key = getattr(tally, facet)
            if key and tally.severity in self.severities and self.scope.get(facet, key) == key:
                counts[key][tally.severity] += tally.count
                types[key].add(tally.type)
        most = max((max(each.values()) for each in counts.values()), default=1)
        return [
            ReportLine(
                key,
                label(key, types[key]),
                [self._figure(s, counts[key][s], most, **{facet: key}) for s in self.severities],
                urlencode(self.scope | {facet: key}),
                self.cure_url(**{facet: key}),
            )
            for key in sorted(counts, key=lambda k: (-counts[k][ERROR], -counts[k].total(), k))
        ]

    def _figure(self, severity: str, count: int, most: int = 0, **facets: str) -> Figure:
        # A rule about upkeep has no other severity to be told from.
        asked = self.scope | facets | ({} if severity == UPKEEP else {"severity": severity})
        width = f"{max(100 * count / most, 1):.1f}" if most else ""
        return Figure(severity, count, f"{reverse('search')}?{urlencode(asked)}", width)


def zone_label(tag: str, types: Iterable[str]) -> str:
    """The tag's labels in these types: it can mean one thing in each of the two formats."""
    if tag == GUIDE_TAG:
        return "Guide"
    kinds = filter(None, map(tables().kind_named, types))
    zones = filter(None, (tables().zone(kind, tag) for kind in kinds))
    return " / ".join(sorted({zone.label for zone in zones if zone.label}))


def severity_title(severity: str) -> str:
    return {ERROR: _("Errors"), WARNING: _("Warnings")}.get(severity) or _("Records")


class Freshness(NamedTuple):
    checked_at: datetime | None
    changes_waiting: bool
    rules_changed: bool
    running: Job | None
    failed: Job | None

    @property
    def is_behind(self) -> bool:
        return bool(self.changes_waiting or self.rules_changed or self.running)


def freshness() -> Freshness:
    state = CheckState.current()
    waiting = Revision.objects.filter(pk__gt=state.revision).exists()
    unfinished = (Job.State.PENDING, Job.State.FAILED)
    jobs = list(Job.objects.filter(state__in=unfinished, kind=Job.Kind.RECHECK).order_by("subject"))
    running = next((job for job in jobs if job.state == Job.State.PENDING), None)
    recent = (job for job in jobs if not state.checked_at or job.updated_at > state.checked_at)
    failed = None if running else next(recent, None)
    return Freshness(state.checked_at, waiting, rules_have_changed(state), running, failed)
