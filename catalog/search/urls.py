from django.urls import path

from catalog.search.views import advanced, list_csv, lists

urlpatterns = [
    path("records/", lists.record_list, name="records"),
    path("search/", lists.record_list, name="search"),
    path("search/advanced/", advanced.advanced_search, name="advanced-search"),
    path("index/", lists.index, name="index"),
    path("search/csv/", list_csv.list_csv, name="export-csv"),
]
