"""Every kind of bad input raises the error that this module defines."""


class InputError(ValueError):
    """Bad input. The message names the field and the cause."""
