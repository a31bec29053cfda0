"""This module holds the error that keeps a document from being issued."""

from quotepart.core.text import Text


class HeldBackError(Exception):
    """A document cannot be issued now, for a reason that its message gives the user."""

    def __init__(self, message: Text, link: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.link = link
