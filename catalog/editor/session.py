"""One opening of the editor: its sheet, and what it was opened on."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from django.contrib.auth.models import User
from django.db import connection
from django.urls import reverse

from catalog.core.courtesy import give_way, head_start
from catalog.core.database import writing
from catalog.core.small_writes import write_soon
from catalog.core.tables import tables
from catalog.editor.deriving import derive_in
from catalog.editor.layout import add_wordings
from catalog.editor.sheet import MalformedFormError, Sheet, SheetZone
from catalog.editor.text_mode import Lines, as_text, read_text
from catalog.models import Draft, StoredRecord
from catalog.queries.proposals import NUMBER_TO_COME, Proposal, propose
from catalog.storage.reading import content_of
from catalog.workflow.actions.keep_draft import EditorTab, forget_draft, keep_draft, new_tab
from catalog.workflow.submissions import corrected_id, pending_number
from rules.editing.deriving.zones import Marks
from rules.editing.managed import clean_text
from rules.links.reciprocals import Wording, Wordings, listed_wordings, wordings_from
from rules.links.unpicked import unpicked_findings
from rules.record import Record, Zone

# The fields that make up the draft; the others say which page sent them, and why.
_TYPED = re.compile(r"zone\..*|guide|original_guide|text|wordings|derived", re.DOTALL)


@dataclass
class Editing:
    sheet: Sheet
    record: StoredRecord | None = None
    version: int = 0
    parent: str = ""
    corrects: str = ""
    """The submission that a reviewer is correcting: see `correction_token`."""
    embedded: bool = False
    """Opened inside another record's editor, to create an authority that it lacks."""
    tab: EditorTab = field(default_factory=new_tab)
    lines: Lines | None = None
    """The lines of the text, in text mode; None in the form."""
    fields: list[tuple[str, str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.before = content_of(self.record, self.version) if self.record else None
        self.derived = derive_in(self.sheet, self.fields, self.before)

    @classmethod
    def of(
        cls,
        record: StoredRecord,
        content: Record | None = None,
        wordings: Wordings | None = None,
        version: int = 0,
        marks: dict[str, Marks] | None = None,
    ) -> "Editing":
        before = content_of(record, version)
        sheet = Sheet.of(content or before, before)
        add_wordings(sheet, record.number)
        sheet.set_wordings(wordings or {})
        fields = [("derived", json.dumps(marks))] if marks else []
        return cls(sheet, record, version or record.version, fields=fields)

    @classmethod
    def posted(
        cls, fields: Mapping[str, str], record: StoredRecord | None, version: int
    ) -> "Editing":
        lines = None
        if "text" in fields:
            try:
                guide = Sheet.parse(fields).original_guide
                listed = wordings_from(json.loads(fields.get("wordings") or "[]"))
                wordings = {
                    link: Wording(clean_text(text), seen and seen.replace("\0", ""))
                    for link, (text, seen) in listed.items()
                }
            except (AttributeError, TypeError, ValueError) as error:
                raise MalformedFormError(str(error)) from None
            before = content_of(record, version) if record else None
            sheet, lines = read_text(fields["text"], guide, before)
            if record and wordings:
                add_wordings(sheet, record.number)
            sheet.set_wordings(wordings)
        else:
            sheet = Sheet.parse(fields)
        typed = [(name, value) for name, value in fields.items() if _TYPED.fullmatch(name)]
        return cls(sheet, record, version, lines=lines, fields=typed)

    @classmethod
    def of_draft(cls, draft: Draft) -> "Editing":
        """A draft's content on a fresh sheet. The values that were derived go on following."""
        marks = json.loads(draft.fields or "{}").get("derived", "")
        if draft.record:
            editing = cls.of(draft.record, draft.content, draft.typed_wordings, draft.base_version)
            return replace(editing, fields=[("derived", marks)]) if marks else editing
        editing = cls(
            Sheet.of(draft.content, None), parent=draft.parent, fields=[("derived", marks)]
        )
        editing.sheet.set_wordings(draft.typed_wordings)
        return editing

    @classmethod
    def resumed(cls, draft: Draft) -> "Editing":
        if draft.fields:
            editing = cls.posted(json.loads(draft.fields), draft.record, draft.base_version)
        else:
            editing = cls.of_draft(draft)
        editing.parent, editing.corrects = draft.parent, draft.corrects
        editing.tab = editing.tab._replace(draft=draft.pk, serial=draft.serial)
        return editing

    @property
    def url(self) -> str:
        """The address to which the form is posted to be saved."""
        if self.record:
            return reverse("edit", args=[self.record.number])
        return reverse("create", args=[self.sheet.kind.type or "record"])

    @property
    def way_back(self) -> str:
        """The page that the editor closes on."""
        if self.corrects:
            return reverse("draft-review", args=[corrected_id(self.corrects)])
        return self.record.get_absolute_url() if self.record else reverse("home")

    @cached_property
    def kept(self) -> list[tuple[SheetZone, Zone]]:
        return self.sheet.kept()

    @cached_property
    def typed(self) -> Record:
        return Record(self.sheet.typed_guide, tuple(zone for _, zone in self.kept))

    @cached_property
    def wordings(self) -> Wordings:
        return self.sheet.wordings(self.kept)

    @property
    def listed_wordings(self) -> list[list[str | None]]:
        return listed_wordings(self.wordings)

    def proposal(self) -> Proposal:
        """What a save would store. Here alone, text left in a link's field also stops it."""
        draft_id = corrected_id(self.corrects) if self.corrects else self.tab.draft
        number = pending_number(draft_id) if draft_id and not self.record else ""
        proposal = propose(self.record, self.before, self.typed, number or NUMBER_TO_COME)
        unpicked = unpicked_findings(tables(), proposal.content, self.before)
        spots = {each.spot for each in unpicked}
        return replace(
            proposal,
            findings=unpicked + [each for each in proposal.findings if each.spot not in spots],
            blocking=unpicked + [each for each in proposal.blocking if each.spot not in spots],
        )

    @property
    def has_unpicked(self) -> bool:
        return bool(unpicked_findings(tables(), self.typed, self.before))

    def keep(self, user: User, *, saving: bool = True) -> Draft:
        started = (self.record, self.version, self.typed, self.wordings)
        # On SQLite, saves queue behind this write, so it runs ahead of pages as they do. The
        # wrapper lets it do so from the thread of postponed writes too.
        with writing(exclusive=False), connection.execute_wrapper(give_way), head_start():
            return keep_draft(
                user,
                self.tab,
                *started,
                parent=self.parent,
                corrects=self.corrects,
                fields=self.fields,
                saving=saving,
            )

    def keep_soon(self, user: User, *, unchanged: bool) -> Draft | None:
        """Keep the draft, or drop it if all is `unchanged`, without waiting for other writers.

        Return the draft only if it is stored by now, and holds what is typed.
        """

        def write() -> Draft:
            draft = self.keep(user, saving=False)
            if unchanged and self._is_in(draft):
                forget_draft(user, draft)
            return draft

        # If this write is postponed, an earlier check may have stored the same.
        stored = Draft.objects.filter(author=user, page=self.tab.key)
        subject = "draft", user.pk, self.tab.key
        draft = write_soon(subject, write, self.tab.typed_at) or stored.first()
        if not draft or (unchanged and draft.state == Draft.State.OPEN):
            return None
        return draft if self._is_in(draft) else None

    def _is_in(self, draft: Draft) -> bool:
        return bool(draft.fields) and json.loads(draft.fields) == dict(self.fields)

    def switch_mode(self) -> None:
        vars(self).pop("kept", None)
        if self.lines:
            wordings = self.wordings
            if self.record:
                add_wordings(self.sheet, self.record.number)
            self.sheet.set_wordings(wordings)
            self.lines = None
        else:
            fields = {
                "text": as_text(self.sheet),
                "guide": self.sheet.guide,
                "original_guide": json.dumps(self.sheet.original_guide),
                "wordings": json.dumps(self.listed_wordings),
            }
            other = Editing.posted(fields, self.record, self.version)
            self.sheet, self.lines = other.sheet, other.lines
