from django.urls import path, re_path

from catalog.protocols import views
from catalog.protocols.api import views as api

urlpatterns = [
    re_path(r"^sru/?$", views.sru_service, name="sru"),
    re_path(r"^oai/?$", views.oai_service, name="oai"),
    re_path(r"^api/(?:docs/?)?$", api.documentation, name="api"),
    path("api/openapi.json", api.openapi, name="api-description"),
    *api.operation_routes(),
]
