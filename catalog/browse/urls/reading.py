from django.urls import path, re_path

from catalog.browse.views import links, records, reference
from catalog.web.patterns import RECORD

urlpatterns = [
    re_path(rf"{RECORD}graph/$", links.graph, name="graph"),
    re_path(rf"{RECORD}links/$", links.branch, name="links"),
    re_path(rf"{RECORD}links/(?P<key>[\w-]+)/$", links.group, name="link-group"),
    re_path(rf"{RECORD}$", records.record_page, name="record"),
    re_path(rf"{RECORD}delete/$", records.delete, name="delete"),
    path("editor/help/", reference.zone_help, name="editor-help"),
    path("help/", reference.first_steps, name="help"),
    path("format/", reference.index, name="reference"),
    path("format/codes/<str:name>/", reference.code_list, name="reference-codes"),
    path("format/<slug:format_name>/", reference.index, name="reference-format"),
    path("format/<slug:format_name>/<slug:tag>/", reference.zone, name="reference-zone"),
]
