class FileError(Exception):
    """The file as a whole cannot be read. The message is for the user."""


class CellError(Exception):
    """One value cannot be read. The message is for the user."""
