"""The errors that a user can mend. The command line prints them without a traceback."""

from shuntsize.messages import message


class ShuntsizeError(Exception):
    """Base of every error whose message is written for the user.

    Raise it with a `shuntsize.messages.message`, which ``str(error)`` gives back with its code.
    """

    exit_status = 2


class InputError(ShuntsizeError, ValueError):
    """Bad input. The message names the file, the place, the cause and the remedy."""


class InfeasibleError(ShuntsizeError):
    """No design can do the duty. The message says what binds, and by how much."""

    exit_status = 3


def refusal(code: str, template: str, /, **values: object) -> InputError:
    """Return the error for bad input, worded as a `message`. Validators may raise it too."""
    return InputError(message(code, template, **values))
