"""The errors that Electriplan raises on purpose."""


class ElectriplanError(Exception):
    """Base of the errors whose message is meant for the user."""


class InputError(ElectriplanError):
    """An input cannot be used. The message names the input, the place and the cure."""


class OutputError(ElectriplanError):
    """A result could not be written."""


class Cancelled(ElectriplanError):
    """The user stopped the run."""
