import json
import os
from zipfile import ZipFile

import pytest

from tests.live.installation import Installation
from tests.live.services import Postgres

LOAD_THE_DEMO = "from quotepart.core import demo; demo.load_once()"
ADD_A_PARTY = "party = Party.objects.create(reference='NEW', name='New'); print(party.pk)"


def tables(product, name):
    """As a new backup holds them, which is every value of every row."""
    product.run("backup", path := product.home.parent / name)
    with ZipFile(path) as backup:
        return {each: backup.read(each) for each in backup.namelist() if each != "manifest.json"}


def normalised(files):
    """PostgreSQL reorders the keys of JSON values."""
    return {
        name: [json.loads(line) for line in content.splitlines()]
        if name.startswith("tables/")
        else content
        for name, content in files.items()
    }


@pytest.mark.skipif("DATABASE_URL" in os.environ, reason="it ran without the variable")
def test_an_installation_moves_to_postgresql_and_its_backup_restores_on_sqlite(tmp_path):
    with (
        Postgres() as postgres,
        Installation(tmp_path / "old", {}) as old,
        Installation(tmp_path / "new", {}) as new,
    ):
        old.run("migrate")
        old.python(LOAD_THE_DEMO)
        gone = int(old.python(f"{ADD_A_PARTY}; party.delete()"))
        before = normalised(tables(old, "first.zip"))
        assert any(name.endswith(".pdf") for name in before)

        old.environment["DATABASE_URL"] = postgres.url
        old.run("move_to_postgresql")
        assert "not empty" in old.attempt("move_to_postgresql").stderr
        assert normalised(tables(old, "second.zip")) == before

        new.home.mkdir()
        (elsewhere := tmp_path / "another disk").mkdir()
        (new.home / "documents").symlink_to(elsewhere)
        damaged = tmp_path / "damaged.zip"
        damaged.write_bytes((tmp_path / "second.zip").read_bytes().replace(b"PK", b"KP", 40))
        assert "damaged" in new.attempt("restore", damaged).stderr
        new.run("restore", tmp_path / "second.zip")
        assert normalised(tables(new, "third.zip")) == before

        for product in (old, new):
            assert int(product.python(ADD_A_PARTY)) > gone, "an id is never given twice"
            product.run("issue")
            product.run("audit")


def test_behind_https_the_deployment_check_is_clean(tmp_path):
    with Installation(
        tmp_path / "data", {"QUOTEPART_URL": "https://billing.example.org"}
    ) as product:
        product.run("check", "--deploy", "--fail-level=WARNING")
