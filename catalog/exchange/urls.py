from django.urls import path, re_path

from catalog.exchange.views import copying, exports, fetch_lists, receiving, uploads
from catalog.web.patterns import RECORD

urlpatterns = [
    path("exchange/", uploads.exchange, name="exchange"),
    path("exchange/uploads/", receiving.upload_file, name="upload-file"),
    path("exchange/uploads/<int:pk>/", uploads.preview, name="upload"),
    path("exchange/uploads/<int:pk>/<int:position>/", uploads.staged_record, name="upload-record"),
    path("exchange/uploads/<int:pk>/import/", uploads.run, name="upload-import"),
    path("exchange/uploads/<int:pk>/reread/", uploads.reread, name="upload-reread"),
    path("exchange/uploads/<int:pk>/discard/", uploads.discard, name="upload-discard"),
    path("exchange/server/", copying.server_settings, name="remote-server"),
    path("exchange/copy/", copying.search, name="remote-search"),
    path("exchange/copy/preview/", copying.preview, name="remote-preview"),
    path("exchange/copy/import/", copying.copy, name="remote-copy"),
    re_path(rf"{RECORD}remote/$", copying.compare, name="remote-compare"),
    re_path(rf"{RECORD}fetch-links/$", copying.fetch_links, name="remote-links"),
    path("exchange/lists/", fetch_lists.lists, name="fetch-lists"),
    path("exchange/lists/<int:pk>/", fetch_lists.fetch_list_page, name="fetch-list"),
    path("exchange/lists/<int:pk>/csv/", fetch_lists.fetch_list_csv, name="fetch-list-csv"),
    path("exchange/lists/<int:pk>/steer/", fetch_lists.steer, name="fetch-list-steer"),
    re_path(rf"{RECORD}export/$", exports.export_record, name="export-record"),
    path("export/", exports.export_selection, name="export"),
    path("export/reports/", exports.export_reports, name="export-reports"),
]
