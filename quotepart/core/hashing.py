"""This module hashes stored files, and tells whether one still has its hash."""

import hashlib
from pathlib import Path


def hash_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def has_hash(path: Path, sha256: str) -> bool:
    """Tell whether the file can be read and has this SHA-256."""
    try:
        return hash_file(path) == sha256
    except OSError:
        return False
