"""The first release's prices and zones belong to the shipped offer after the upgrade."""

import json
import pickle
import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.ftth.offer import PRICES, TERMS
from tests.live.installation import Installation

# These stand for a price that a manager edited, and for the last one, which was deleted.
EDITS = """
UPDATE ftth_price SET amount = 11 WHERE item = 'line.gtr' AND valid_from = '2024-07-01';
DELETE FROM ftth_price WHERE id = (SELECT MAX(id) FROM ftth_price);
"""
READ_OFFER = """
import json, pickle
from quotepart.billing.ledger.recompute import recompute
offer, scope = Offer.objects.get(), Scope.objects.get(activity="ftth")
recompute(scope, scope.computed_until, full=True)
found = {
    "terms": pickle.dumps(offer.terms).hex(),
    "prices": offer.prices.count(),
    "gtr": int(offer.prices.get(item="line.gtr", valid_from="2024-07-01").amount),
    "zones": [zone.reference for zone in offer.zones.all()],
    "factors": offer.indexations.count(),
    "history_elsewhere": Price.history.exclude(offer=offer).count(),
    "has_issued_charges": scope.charges.documented().exists(),
    "corrections": scope.charges.pending().exclude(corrects=None).count(),
}
added = offer.prices.create(item="line.gtr", valid_from=scope.computed_until, amount=1)
print(json.dumps(found | {"reuses_an_id": added.history.count() > 1}))
"""


@pytest.mark.database_independent
def test_edited_prices_are_attached_and_nothing_is_corrected(release, tmp_path):
    with Installation(tmp_path / "data", {"LANGUAGE": "en", "DATABASE_URL": ""}) as installation:
        shutil.copytree(release / "home", installation.home)
        with closing(sqlite3.connect(installation.home / "quotepart.sqlite3")) as database:
            database.executescript(EDITS)
        installation.run("migrate")
        found = json.loads(installation.python(READ_OFFER))
        assert pickle.loads(bytes.fromhex(found.pop("terms"))) == TERMS
        assert found == {
            "prices": len(PRICES) - 1,
            "gtr": 11,
            "zones": ["Z"],
            "factors": 4,
            "history_elsewhere": 0,
            "has_issued_charges": True,
            "corrections": 0,
            "reuses_an_id": False,
        }
