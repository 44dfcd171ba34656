from django.urls import path

from catalog.jobs import views

urlpatterns = [
    path("jobs/", views.job_list, name="jobs"),
    path("jobs/<int:pk>/", views.job_page, name="job"),
    path("jobs/<int:pk>/csv/", views.job_csv, name="job-csv"),
    path("jobs/<int:pk>/stop/", views.stop, name="job-stop"),
    path("jobs/<int:pk>/resume/", views.resume, name="job-resume"),
    path("jobs/<int:pk>/progress/", views.progress, name="job-progress"),
    path("jobs/<int:pk>/undo/", views.undo, name="job-undo"),
]
