"""A claim that release f184d73 held as agreed or paid is not paid again after the upgrade."""

import json
import os
import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.live.installation import Installation

ADD_CLAIM = """
INSERT INTO hta_claim
    (reference, contract_id, type, subject, occurred_on, amount_claimed, amount_agreed, paid_on)
SELECT ?, id, 'damage', 'Four', starts_on, 900, 500, ? FROM hta_contract LIMIT 1
"""
# Nothing is owed until staff act. They then try to compensate both claims.
COMPENSATE = """
import json
from django.utils import timezone
from quotepart.billing.ledger.recompute import recompute
from quotepart.contracts.hta.quality.claims import propose_compensation
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.approval import approve

def list_owed():
    for scope in Scope.objects.filter(activity="hta"):
        recompute(scope, timezone.localdate())
    return [int(it.amount) for it in Charge.objects.filter(kind="hta.compensation")]

clerk, manager = (User.objects.get(username=it) for it in ("clerk", "manager"))
seen = {"before": list_owed(), "refused": []}
for claim in Claim.objects.all():
    try:
        approve(propose_compensation(claim, timezone.localdate(), clerk), manager)
    except StepRefusedError:
        seen["refused"].append(claim.reference)
print(json.dumps(seen | {"after": list_owed()}))
"""


@pytest.mark.skipif("DATABASE_URL" in os.environ, reason="it writes to the release's SQLite file")
def test_only_an_unpaid_claim_is_compensated_and_only_once_approved(release, tmp_path):
    home = shutil.copytree(release / "home", tmp_path / "data")
    with closing(sqlite3.connect(home / "quotepart.sqlite3")) as database, database:
        database.executemany(ADD_CLAIM, [("AGREED", None), ("PAID", "2025-06-01")])
    with Installation(home, {}) as installation:
        installation.run("migrate")
        seen = json.loads(installation.python(COMPENSATE))
    assert seen == {"before": [], "refused": ["PAID"], "after": [-500]}
