import getpass
from typing import Any

from django.contrib.auth.management.commands import changepassword
from django.contrib.auth.models import User

from catalog.accounts.actions.keep_token import revoke_all_tokens


class Command(changepassword.Command):
    help = "Set a user's password, which ends their logins and revokes their tokens."

    def handle(self, *args: Any, **options: Any) -> str:
        outcome = super().handle(*args, **options)
        account = User.objects.get(username=options["username"] or getpass.getuser())
        return f"{outcome}\nTokens revoked: {revoke_all_tokens(account)}"
