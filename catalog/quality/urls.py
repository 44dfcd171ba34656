from django.urls import path

from catalog.quality.views import batch, dashboard

urlpatterns = [
    path("quality/", dashboard.dashboard, name="quality"),
    path("quality/csv/", dashboard.dashboard_csv, name="quality-csv"),
    path("quality/check/", dashboard.check_again, name="quality-check"),
    path("quality/repair/", dashboard.repair, name="quality-repair"),
    path("quality/duplicates/", dashboard.duplicates, name="duplicates"),
    path("quality/duplicates/csv/", dashboard.duplicates_csv, name="duplicates-csv"),
    path("quality/duplicates/<int:pk>/dismiss/", dashboard.dismiss, name="duplicate-dismiss"),
    path("batch/", batch.batch, name="batch"),
]
