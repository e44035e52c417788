"""The one kind of error that users are meant to see."""


class UserError(Exception):
    """Something that the user can mend. It is shown as one line, with exit status 2."""
