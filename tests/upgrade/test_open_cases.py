"""What release f184d73 left undecided, or wrongly paid, is in hand after the upgrade."""

import json

from tests.payments.support import IBAN_A, IBAN_B

READ_DECISIONS = """
import json
parties = Party.objects.filter(reference__contains="IBAN")
print(json.dumps({
    "ibans": dict(parties.values_list("reference", "iban")),
    "requests": {
        it.fact.reference: [it.approval, it.old_values["iban"], it.new_values["iban"]]
        for it in EditRequest.objects.exclude(approval="approved")
    },
    "engagements": dict(Engagement.objects.values_list("reference", "approval")),
    "amendments": list(Amendment.objects.values_list("approval", "is_signed")),
}))
"""


def test_open_decisions_stay_open_and_only_approved_ibans_count(upgraded):
    assert json.loads(upgraded.python(READ_DECISIONS)) == {
        "ibans": {
            "IBAN-CHANGE-WAITS": IBAN_A,
            "IBAN-CHANGE-REFUSED": IBAN_A,
            "FIRST-IBAN-WAITS": "",
        },
        "requests": {
            "IBAN-CHANGE-WAITS": ["submitted", IBAN_A, IBAN_B],
            "IBAN-CHANGE-REFUSED": ["refused", IBAN_A, IBAN_B],
            "FIRST-IBAN-WAITS": ["submitted", "", IBAN_B],
        },
        "engagements": {
            "APPROVED": "approved",
            "EDIT-WAITS": "submitted",
            "ENGAGEMENT-REFUSED": "refused",
        },
        "amendments": [["draft", False]],
    }


def test_the_audit_warns_of_each_sum_that_the_release_got_wrong(upgraded):
    audit = upgraded.attempt("audit")
    warnings = [line for line in audit.stderr.splitlines() if line.startswith("Warning")]
    expected = [
        "was issued with no tax, but its charges now bear TVA 18",
        "orders €1,800.00 for Debited-Twice, whose account allowed €0.00",
        "orders €480.00 for Over-Refunded, whose account allowed €280.00",
        "orders €6,000.00 for Reopened-Refunded, whose account allowed €0.00",
        "€4,000.00 more was paid out than was collected",
        "is cancelled, but leaves -€0.01",
        "is cancelled, but is not set against its correction",
        "is cancelled, but still bears penalties",
    ]
    for warning, words in zip(warnings, expected, strict=True):
        assert words in warning
