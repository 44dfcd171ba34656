from django.urls import re_path

from catalog.browse.views import merge
from catalog.web.patterns import RECORD
from rules.values.checksums import NUMBER

urlpatterns = [
    re_path(rf"{RECORD}merge/$", merge.choose_other, name="merge-choose"),
    re_path(rf"{RECORD}merge/undo/$", merge.undo, name="merge-undo"),
    re_path(rf"{RECORD}merge/(?P<other>{NUMBER})/$", merge.merge, name="merge"),
]
