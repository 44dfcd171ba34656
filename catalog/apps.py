import re

from django.apps import AppConfig
from django.conf import settings
from django.contrib.auth.signals import user_logged_in
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate, pre_migrate

from catalog.core.agency import agency
from catalog.core.tables import tables
from rules.errors import VedetteError


class CatalogConfig(AppConfig):
    name = "catalog"

    def ready(self) -> None:
        from catalog.accounts.institution.configuration import configured_institution
        from catalog.accounts.roles import create_groups
        from catalog.core.database import configure_connection
        from catalog.mail.letters import note_browser_language
        from catalog.site.upgrading import copy_before_migrating
        from catalog.storage.fingerprint import note_first_rules
        from catalog.storage.search_index import reset_if_empty

        connection_created.connect(configure_connection)
        pre_migrate.connect(copy_before_migrating, sender=self)
        post_migrate.connect(create_groups, sender=self)
        post_migrate.connect(reset_if_empty, sender=self)
        post_migrate.connect(note_first_rules, sender=self)
        user_logged_in.connect(note_browser_language)
        # A faulty table or setting stops the start, not some later page.
        tables()
        agency()
        configured_institution()
        prefix = settings.VEDETTE_PREFIX
        if not re.fullmatch(r"[A-Za-z][A-Za-z-]{0,15}", prefix) or prefix.upper()[:5] == "FRBNF":
            raise VedetteError(
                f'VEDETTE_PREFIX is "{prefix}": use up to 16 letters, and not the BnF\'s FRBNF'
            )
