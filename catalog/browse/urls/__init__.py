from catalog.browse.urls import history, merge, reading

urlpatterns = [*reading.urlpatterns, *history.urlpatterns, *merge.urlpatterns]
