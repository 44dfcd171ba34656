from django.urls import path

from catalog.activity import views

urlpatterns = [
    path("activity/", views.activity, name="activity"),
    path("activity/csv/", views.activity_csv, name="activity-csv"),
]
