"""What text mode fetches."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
