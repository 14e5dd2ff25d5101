"""The one exception that reaches the user."""


class KlikError(Exception):
    """A failure that `klik` reports in one line, with its cause and its cure."""
