from django.urls import path, re_path

from catalog.browse.views import history
from catalog.web.patterns import RECORD

urlpatterns = [
    path("records/deleted/", history.deleted_records, name="deleted"),
    re_path(rf"{RECORD}history/$", history.history, name="history"),
    re_path(rf"{RECORD}history/compare/$", history.compare, name="compare"),
    re_path(
        rf"{RECORD}history/(?P<version>[0-9]{{1,9}})/restore/$", history.restore, name="restore"
    ),
]
