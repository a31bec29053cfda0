"""This module holds the errors of reading a file or one of its cells."""

from quotepart.core.text import Text


class FileError(Exception):
    """The file as a whole cannot be read. The message is for the user."""

    def __init__(self, message: Text, option: str = "") -> None:
        super().__init__(message)
        # This names the import option that would resolve the error, if there is one.
        self.option = option


class CellError(Exception):
    """One value cannot be read. The message is for the user."""
