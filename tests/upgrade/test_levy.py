"""The levy's announcements, whose table an upgrade rebuilds on SQLite."""

import os
import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.live.installation import Installation

COLUMNS = "id, point_id, received_on, reason, power_kva"


@pytest.mark.skipif(bool(os.environ.get("DATABASE_URL")), reason="Only SQLite rebuilds tables")
def test_announcements_are_kept_and_a_deleted_ones_id_is_not_reused(release, tmp_path):
    home = shutil.copytree(release / "home", tmp_path / "data")
    with closing(sqlite3.connect(home / "quotepart.sqlite3", isolation_level=None)) as database:
        insert = f"INSERT INTO levy_announcement ({COLUMNS}) VALUES (?, 1, '2025-03-01', ?, 40)"
        database.execute(insert, (1, "reinforcement"))
        database.execute(
            f"INSERT INTO levy_historicalannouncement ({COLUMNS}, history_date, history_type) "
            "VALUES (2, 1, '2025-04-01', 'reinforcement', 50, '2025-04-02', '-')"
        )
        with Installation(home, {}) as installation:
            installation.run("migrate", "levy")
        database.execute(insert, (None, "annual"))
        stored = database.execute("SELECT id, reason FROM levy_announcement ORDER BY id")
        assert stored.fetchall() == [(1, "reinforcement"), (3, "annual")]
