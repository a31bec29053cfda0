"""This module prepares the data folder and the secret key that is kept in it."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_path


def prepare_home() -> Path:
    """Create the data folder if needed, and return its path."""
    chosen = os.environ.get("QUOTEPART_HOME")
    home = Path(chosen).expanduser().resolve() if chosen else user_data_path("quotepart")
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        (home / "queue").mkdir(exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"The data folder {home} cannot be used: {error.strerror}. "
            "Set QUOTEPART_HOME to a folder that you can write to."
        ) from error
    return home


def secret_key(home: Path) -> str:
    """Return the installation's secret key, and generate it on the first start."""
    path = home / "secret_key"
    if not path.exists():
        # A link fails if the key exists. With a rename, the slower of two simultaneous first starts
        # would replace a key that is already in use.
        with tempfile.NamedTemporaryFile("w", dir=home) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text().strip()
