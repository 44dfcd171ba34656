"""The application, for any WSGI server. Jobs then need `vedette worker`."""

import os

from django.core.wsgi import get_wsgi_application
from django.db import connections

from catalog.core.home import create_home

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "catalog.settings")
create_home()
application = get_wsgi_application()

from catalog.site.upgrading import prepare  # noqa: E402

prepare()
# A server may fork from here.
connections.close_all()
