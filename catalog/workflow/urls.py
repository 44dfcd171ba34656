from django.urls import path, re_path

from catalog.models import Team, Workflow
from catalog.web.patterns import RECORD
from catalog.workflow.actions.set_up_workflows import delete_team, delete_workflow, move_up
from catalog.workflow.views import discussion, drafts, setting_up, work_list

urlpatterns = [
    path("", work_list.home, name="home"),
    path("drafts/<int:pk>/", drafts.draft_page, name="draft"),
    path("drafts/<int:pk>/review/", drafts.review, name="draft-review"),
    path("drafts/<int:pk>/decide/", drafts.decide, name="draft-decide"),
    path("drafts/<int:pk>/discard/", drafts.set_aside, {"discard": True}, name="draft-discard"),
    path("drafts/<int:pk>/reopen/", drafts.set_aside, {"discard": False}, name="draft-reopen"),
    path("drafts/<int:pk>/discuss/", discussion.add, name="draft-discuss"),
    re_path(rf"{RECORD}discuss/$", discussion.add, name="record-discuss"),
    path("assignments/<int:pk>/done/", discussion.close_assignment, name="assignment-done"),
    re_path(rf"{RECORD}template/$", discussion.keep_template, name="template-keep"),
    path("templates/<int:pk>/delete/", discussion.remove_template, name="template-delete"),
    path("workflows/", setting_up.overview, name="workflows"),
    path("workflows/new/", setting_up.workflow_page, name="workflows-create"),
    path("workflows/<int:pk>/", setting_up.workflow_page, name="workflows-edit"),
    path(
        "workflows/<int:pk>/up/",
        setting_up.act,
        {"model": Workflow, "action": move_up},
        name="workflows-up",
    ),
    path(
        "workflows/<int:pk>/delete/",
        setting_up.act,
        {"model": Workflow, "action": delete_workflow},
        name="workflows-delete",
    ),
    path("workflows/teams/new/", setting_up.team_page, name="workflows-team-create"),
    path("workflows/teams/<int:pk>/", setting_up.team_page, name="workflows-team"),
    path(
        "workflows/teams/<int:pk>/delete/",
        setting_up.act,
        {"model": Team, "action": delete_team},
        name="workflows-team-delete",
    ),
]
