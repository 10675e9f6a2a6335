"""Giving a refusal the command and the line of the script that it is about."""

from collections.abc import Iterator
from contextlib import contextmanager

from idacluster.buildings.imported.listing import Command
from idacluster.opensees.arguments import Arguments, Untranslatable


class Placed(Untranslatable):
    """The message has the script's line."""


@contextmanager
def reading(command: Command, skipped: int = 0) -> Iterator[Arguments]:
    """A command's arguments, all of which must be taken. A refusal is given the command and its place."""
    try:
        given = Arguments(command.arguments[skipped:])
        yield given
        given.finish()
    except Placed:
        raise
    except Untranslatable as error:
        what = " ".join(map(str, (command.name, *command.arguments[: max(skipped, 1)])))
        raise Placed(f"{command.place + ': ' if command.place else ''}{what}: {error}") from None
