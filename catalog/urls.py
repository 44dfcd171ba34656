"""Gathers the routes of each package. Every view states who may reach it."""

from django.urls import include, path, re_path

from catalog.site.health import health

_PACKAGES = (
    "accounts activity browse campaigns editor exchange jobs protocols quality search workflow"
)

urlpatterns = [
    re_path(r"^health/?$", health, name="health"),
    *(path("", include(f"catalog.{package}.urls")) for package in _PACKAGES.split()),
]
