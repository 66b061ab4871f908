"""Every kind of bad input raises the error that this module defines."""


class InputError(ValueError):
    """This error reports bad input. Its message names the field and the cause."""
