from django.urls import path, re_path

from catalog.browse.views import hiding, history
from catalog.web.patterns import RECORD

urlpatterns = [
    path("records/deleted/", history.deleted_records, name="deleted"),
    re_path(rf"{RECORD}history/$", history.history, name="history"),
    re_path(rf"{RECORD}history/compare/$", history.compare, name="compare"),
    re_path(
        rf"{RECORD}history/(?P<version>[0-9]{{1,9}})/restore/$", history.restore, name="restore"
    ),
    re_path(rf"{RECORD}history/(?P<version>[0-9]{{1,9}})/undo/$", history.undo, name="change-undo"),
    re_path(rf"{RECORD}history/hide/$", hiding.hide, name="versions-hide"),
    re_path(rf"{RECORD}history/show/$", hiding.show, name="versions-show"),
]
