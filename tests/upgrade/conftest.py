"""A data folder that a release filled, upgraded by today's migrations.

`tools/release_folder/make.py` made each archive of `releases/`. Besides a little of each activity,
the folder of f184d73 holds the cases below, named by their parties' references.

Decisions that were left open:

- ENGAGEMENT-REFUSED: its engagement, of the same reference, was refused.
- EDIT-WAITS: its engagement, of the same reference, was approved at 5 %. An edit to 15 % waits.
- FACTORY: the amendment DRAFT of its contract was never submitted.
- IBAN-CHANGE-WAITS: its French IBAN was approved, and a German one waits.
- IBAN-CHANGE-REFUSED: its French IBAN was approved, and a German one was refused.
- FIRST-IBAN-WAITS: it had no IBAN, and a German one waits.

Wrong money that the release allowed:

- DEBITED-TWICE paid 1,800 € by a transfer that stayed unmatched, and was then debited as much.
- OVER-REFUNDED is owed 280 €, and a transfer of 480 € is at the bank.
- REOPENED has a cancelled invoice that reopened for 1,000 € when its payment was unmatched.
- REOPENED-REFUNDED has the same for 6,000 €. It is owed nothing, and 6,000 € are at the bank.
- WRONG-FUNDER received the 4,000 € that PAID-ONCE paid. As much is at the bank for RIGHT-FUNDER.
- PENALTY-KEPT still owes the penalties of an invoice that was wholly cancelled.
- TAXED-FUNDER was promised 18 % of VAT that UNTAXED-PAYER was not billed.
- CENT-LEFT has a cent of VAT left open by a service that was deleted.
"""

import json
import os
import shutil
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.live.conftest import database
from tests.live.installation import Installation

RELEASES = sorted((Path(__file__).parent / "releases").glob("*.zip"))


@pytest.fixture(scope="session", params=RELEASES, ids=lambda path: path.stem)
def release(request, tmp_path_factory):
    """The unpacked archive, which no test changes."""
    folder = tmp_path_factory.mktemp("release")
    with ZipFile(request.param) as archive:
        archive.extractall(folder)
    return folder


@pytest.fixture(scope="session")
def released_exports(release):
    return json.loads((release / "exports.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def upgraded(release, tmp_path_factory):
    """The installation after the upgrade. The tests share it, so they must only read it.

    With DATABASE_URL set, it is the release's backup, restored on PostgreSQL.
    """
    scratch = tmp_path_factory.mktemp("upgraded")
    with (
        database() as environment,
        Installation(scratch / "data", environment | {"LANGUAGE": "en"}) as installation,
    ):
        if os.environ.get("DATABASE_URL"):
            installation.run("restore", complete_backup(release, scratch))
        else:
            shutil.copytree(release / "home", installation.home)
        installation.run("migrate")
        yield installation


def complete_backup(release, scratch):
    """Put the stored files back into the backup: the archive holds them only once."""
    path = shutil.copy(release / "backup.zip", scratch)
    with ZipFile(path, "a") as backup:
        for name, file in list_stored_files(release / "home").items():
            backup.write(file, f"files/{name}")
    return path


def list_stored_files(home):
    return {str(path.relative_to(home)): path for path in home.glob("*/**/*") if path.is_file()}
