"""Entry point of the `vedette` command."""

import codecs
import gc
import io
import os
import sys

from catalog.core.home import create_home, home
from rules.errors import VedetteError

_NO_CATALOGUE = {
    *("help", "validate", "convert", "check", "diffsettings", "makemigrations"),
    *("makemessages", "compilemessages", "export_avram", "learn_rules"),
}
# These need the settings and the tables, but none of Django's applications.
_NO_APPLICATIONS = {"validate"}
_OWN_MIGRATIONS = {"migrate", "showmigrations", "sqlmigrate", "restore"}


def main() -> None:
    _let_output_take_any_character()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "catalog.settings")
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    if command in ("version", "--version"):
        print(_version())
        return
    asks_help = command.startswith("-") or bool({"-h", "--help"} & set(sys.argv))
    try:
        _run(command, needs_catalogue=not asks_help and command not in _NO_CATALOGUE)
    except VedetteError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        # The reader of our output, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)


def _let_output_take_any_character() -> None:
    """Write UTF-8 in an ASCII locale, and elsewhere escape what the locale lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_ascii = codecs.lookup(stream.encoding).name == "ascii"
            encoding = "utf-8" if is_ascii else stream.encoding
            # In an ASCII locale, the accents of a file's name are held as escaped bytes.
            errors = "surrogateescape" if is_ascii else "backslashreplace"
            stream.reconfigure(encoding=encoding, errors=errors)


def _version() -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return f"Vedette {version('vedette')}"
    except PackageNotFoundError:
        return "Vedette, from a checkout that is not installed"


def _run(command: str, *, needs_catalogue: bool) -> None:
    # What is loaded at the start lasts to the end, so there is no garbage to look for.
    gc.disable()
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line, get_commands, load_command_class

    if needs_catalogue:
        try:
            create_home()
        except OSError as error:
            raise VedetteError(f"{home()}: cannot be the data folder: {error.strerror}") from None
    try:
        if command in _NO_APPLICATIONS:
            from catalog.core.tables import tables

            tables()
        else:
            django.setup()
    except (ImproperlyConfigured, ValueError) as error:
        raise VedetteError(f"A setting is faulty: {' '.join(str(error).split())}") from None
    # Tables never change and records hold no cycles: rarer garbage collection saves a fifth.
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)
    gc.enable()
    if needs_catalogue and command not in get_commands():
        raise VedetteError(f'"{command}" is not a command. "vedette help" lists them.')
    if needs_catalogue and command not in _OWN_MIGRATIONS:
        from catalog.site.upgrading import prepare

        prepare()
    arguments = ["vedette", *sys.argv[1:]]
    if command in _NO_APPLICATIONS:
        load_command_class("catalog", command).run_from_argv(arguments)
    else:
        execute_from_command_line(arguments)
