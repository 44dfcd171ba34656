from django.urls import path, re_path

from catalog.web.patterns import RECORD
from catalog.workflow.views import discussion, drafts, work_list

urlpatterns = [
    path("", work_list.home, name="home"),
    path("drafts/<int:pk>/", drafts.draft_page, name="draft"),
    path("drafts/<int:pk>/decide/", drafts.decide, name="draft-decide"),
    path("drafts/<int:pk>/discard/", drafts.set_aside, {"discard": True}, name="draft-discard"),
    path("drafts/<int:pk>/reopen/", drafts.set_aside, {"discard": False}, name="draft-reopen"),
    path("drafts/<int:pk>/discuss/", discussion.add, name="draft-discuss"),
    re_path(rf"{RECORD}discuss/$", discussion.add, name="record-discuss"),
    path("assignments/<int:pk>/done/", discussion.close_assignment, name="assignment-done"),
    re_path(rf"{RECORD}template/$", discussion.keep_template, name="template-keep"),
    path("templates/<int:pk>/delete/", discussion.remove_template, name="template-delete"),
]
