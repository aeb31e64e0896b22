"""The `labqms` command. Each subcommand is a Django management command."""

import io
import os
import sys

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, get_commands, load_command_class

from labqms import __version__

COMMANDS = (
    *("start", "demo", "import", "export", "due", "pack", "evaluate", "budget", "selfcheck"),
    *("meter", "audit", "backup", "restore", "confirm-restore", "reset-password", "templates"),
    *("plugins", "web", "worker", "beat", "test"),
)
# Django's own, for contributors. The rest would write around the audit trail.
FOR_CONTRIBUTORS = ("check", "makemessages", "makemigrations", "shell", "showmigrations")
WRONG_CALL = 2


def main() -> None:
    name, *arguments = sys.argv[1:] or [""]
    if name in ("--version", "version"):
        print(__version__)
        return
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page has no Ω, and a message is better than a crash.
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    # Settings choose the data folder, and they are read before any command parses its options.
    if "--demo" in arguments:
        os.environ["LABQMS_DEMO"] = "1"
    os.environ["DJANGO_SETTINGS_MODULE"] = "labqms.site.settings"
    try:
        django.setup()
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    if name in COMMANDS or name in FOR_CONTRIBUTORS:
        execute_from_command_line(["labqms", name.replace("-", "_"), *arguments])
    elif name in ("--help", "-h", "help"):
        print(usage())
    else:
        print(
            f"There is no command {name!r}.\n\n" if name else "", usage(), sep="", file=sys.stderr
        )
        sys.exit(WRONG_CALL)


def usage() -> str:
    lines = ["usage: labqms COMMAND [--help]", ""]
    for name in COMMANDS:
        module = name.replace("-", "_")
        lines.append(f"  {name:16}{load_command_class(get_commands()[module], module).help}")
    return "\n".join(lines)
