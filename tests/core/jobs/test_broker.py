from pathlib import Path

import pytest
from kombu import Connection

import quotepart.config.celery  # noqa: F401


def test_a_worker_cannot_take_a_message_that_is_still_being_written(tmp_path, monkeypatch):
    folders = dict.fromkeys(("data_folder_in", "data_folder_out", "control_folder"), str(tmp_path))
    write, looks = Path.write_text, []

    def write_slowly(path, text, **options):
        path.touch()
        with pytest.raises(queue.Empty):
            queue.get_nowait()
        looks.append(path)
        return write(path, text, **options)

    monkeypatch.setattr(Path, "write_text", write_slowly)
    with Connection("filesystem://localhost", transport_options=folders) as broker:
        queue = broker.SimpleQueue("quick")
        queue.put({"job": 1})
        assert (len(looks), queue.get_nowait().payload) == (1, {"job": 1})
