import pytest

from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.issuing import issue_draft
from quotepart.contracts.gas.models import Contract
from tests.payments.support import on
from tests.support import CASES, load, run


@pytest.fixture
def contract(office):
    """A gas contract on tariff 3 from January 2025, with three months of readings, in April."""
    with on("2025-04-03"):
        load(
            gas_tariffs=(CASES / "gas-tariffs/input/gas_tariffs.csv").read_bytes(),
            gas_contracts="reference,party,tariff,starts_on,provisional_rate_cents\n"
            "G,A,3,2025-01-01,2",
            gas_readings="contract,month,volume_m3\nG,2025-01,1000\nG,2025-02,900\nG,2025-03,800",
        )
        yield Contract.objects.get()


@pytest.fixture
def billed(contract):
    """The same contract, once its three months are on an invoice."""
    run("recompute")
    for key in list_draft_keys():
        issue_draft(key, None, None)
    return contract


def changes_of(fact):
    return {str(each.changed_on): each.new_attributes for each in fact.changes.all()}
