from quotepart.core.text import Text


class FileError(Exception):
    """The file as a whole cannot be read. The message is for the user."""

    def __init__(self, message: Text, option: str = "") -> None:
        super().__init__(message)
        # The import's option that would answer it.
        self.option = option


class CellError(Exception):
    """One value cannot be read. The message is for the user."""
