"""The values that follow from what is typed."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
