"""A stored cause is shown in the language of whoever reads it."""

import pytest
from django.urls import reverse

from catalog.models import JobItem
from tests.catalog.exchange.uploading import DAMAGED, authors, file_of, run, upload
from tests.factories import member


@pytest.mark.django_db
def test_a_report_is_translated_in_its_page_and_its_csv_and_old_rows_stay(client):
    client.force_login(member("reviewer"))
    job = run(client, upload(client, DAMAGED + file_of(*authors(1), format="text")))
    JobItem.objects.create(job=job, outcome="unreadable", detail="the file is empty")
    for language, words in (("fr", "n’est pas une zone"), ("en", "is not a zone")):
        client.cookies["django_language"] = language
        for view in ("job", "job-csv"):
            text = client.get(reverse(view, args=[job.pk])).getvalue().decode()
            assert (words in text, "the file is empty" in text) == (True, True)
