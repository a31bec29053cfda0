"""This module holds the broker of an installation without Redis."""

from pathlib import Path
from time import monotonic
from typing import Any
from uuid import uuid4

from kombu.exceptions import ChannelError
from kombu.transport import filesystem
from kombu.utils.json import dumps


class Channel(filesystem.Channel):
    """This channel shows a message to the workers only once it is written whole.

    Kombu's own creates the file first. A worker that takes it while it is empty stops.
    """

    def _put(self, queue: str, payload: dict[str, Any], **_options: Any) -> None:
        path = Path(self.data_folder_out, f"{round(monotonic() * 1000)}_{uuid4()}.{queue}.msg")
        draft = path.with_suffix(".draft")
        try:
            draft.write_text(dumps(payload), encoding="utf-8")
            draft.replace(path)
        except OSError as error:
            raise ChannelError(f"Cannot write {path}") from error


class Transport(filesystem.Transport):
    Channel = Channel
