from django.urls import path, re_path

from catalog.editor.views import curing, fetching, opening, page, parts, picking, starting, text
from catalog.web.patterns import RECORD

urlpatterns = [
    path("records/new/", starting.choose_type, name="choose-type"),
    path("records/new/<slug:type_code>/", opening.create, name="create"),
    re_path(rf"{RECORD}edit/$", opening.edit, name="edit"),
    re_path(rf"{RECORD}copy/$", opening.copy, name="copy"),
    re_path(rf"{RECORD}presence/$", page.presence, name="presence"),
    path("editor/check/", page.check, name="editor-check"),
    path("editor/cure/", curing.cure, name="editor-cure"),
    path("editor/mode/", page.switch_mode, name="editor-mode"),
    path("editor/zone/", parts.zone, name="editor-zone"),
    path("editor/subfield/", parts.subfield, name="editor-subfield"),
    path("editor/paste/", parts.paste, name="editor-paste"),
    path("editor/characters/", parts.characters, name="editor-characters"),
    path("editor/positions/", parts.positions, name="editor-positions"),
    path("editor/zones/", parts.zone_choices, name="editor-zones"),
    path("editor/subfields/", parts.subfield_choices, name="editor-subfields"),
    path("editor/codes/<str:name>/", parts.code_choices, name="editor-codes"),
    path("editor/candidates/", picking.candidates, name="editor-candidates"),
    path("editor/identify/", picking.identify, name="editor-identify"),
    path("editor/mend/", opening.mend, name="editor-mend"),
    path("editor/complete/", picking.complete, name="editor-complete"),
    path("editor/completed/", picking.completed, name="editor-completed"),
    path("editor/remote/candidates/", fetching.remote_candidates, name="editor-remote-candidates"),
    path("editor/remote/copy/", fetching.copy_candidate, name="editor-remote-copy"),
    path("editor/remote/controls/", fetching.fetch_controls, name="editor-remote-controls"),
    path("editor/remote/fetch/", fetching.fetch_targets, name="editor-remote-fetch"),
    path("editor/marks/", text.text_marks, name="editor-marks"),
    path("editor/outline/", text.outline, name="editor-outline"),
    path("drafts/<int:pk>/edit/", opening.edit_draft, name="draft-edit"),
    path("drafts/<int:pk>/correct/", opening.correct, name="draft-correct"),
    path("templates/<int:pk>/", opening.from_template, name="template"),
]
