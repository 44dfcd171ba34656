from django.urls import path

from catalog.campaigns import views

urlpatterns = [
    path("campaigns/", views.campaign_list, name="campaigns"),
    path("campaigns/new/", views.start, name="campaign-start"),
    path("campaigns/<int:pk>/", views.campaign_page, name="campaign"),
    path("campaigns/<int:pk>/edit/", views.change, name="campaign-edit"),
    path("campaigns/<int:pk>/next/", views.next_record, name="campaign-next"),
    path("campaigns/<int:pk>/share/", views.share, name="campaign-share"),
    path("campaigns/<int:pk>/close/", views.close, name="campaign-close"),
    path("campaigns/items/<int:pk>/", views.open_item, name="campaign-item"),
    path("campaigns/items/<int:pk>/put-back/", views.put_back, name="campaign-put-back"),
]
