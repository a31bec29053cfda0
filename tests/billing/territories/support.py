"""Issuers of several territories, and a gas contract that gives each a taxed invoice."""

from quotepart.billing.documents.drafter import Drafter
from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.issuing import issue_draft
from quotepart.billing.documents.output.rendering import render_document_html
from quotepart.core.time_zones import in_office_time_zone
from tests.support import load, page_text, run

COLUMNS = "name,address,postcode,city,country,siren,vat_number,email"
FRENCH_NUMBERS = ("100000009,FR88100000009", "200000008,FR37200000008")
# Each has the place, then the numbers of the issuer and of its customer, then the currency.
PLACES = {
    "FR": ("79000,Niort,FR", *FRENCH_NUMBERS, "EUR"),
    "RE": ("97400,Saint-Denis,FR", *FRENCH_NUMBERS, "EUR"),
    "GF": ("97300,Cayenne,GF", "100000009,", "200000008,", "EUR"),
    "BE": ("1000,Bruxelles,BE", ",BE0400000185", ",BE0400000284", "EUR"),
    "QC": ("H2X 1Y4,Montréal,CA", ",", ",", "CAD"),
    "CI": (",Abidjan,CI", ",1234567A", ",7654321B", "XOF"),
    "CH": ("1200,Genève,CH", ",", ",", "CHF"),
}


def open_office(code, volume=1000):
    """Set up an office whose customer A owes a tenth of `volume`, before tax, for January."""
    place, own, customers, currency = PLACES[code]
    load(
        issuer=f"{COLUMNS},payment_instructions\n"
        f"Régie,1 rue Haute,{place},{own},r@example.org,Par chèque.",
        parties=f"reference,{COLUMNS}\nA,Société A,2 rue Basse,{place},{customers},a@example.org",
        gas_tariffs="tariff,valid_from,currency,peak_cents,winter_cents,block_cents\n"
        f"1,2025-01-01,{currency},0,0,10",
        gas_contracts="reference,party,tariff,starts_on,provisional_rate_cents\nG,A,1,2025-01-01,0",
        gas_readings=f"contract,month,volume_m3\nG,2025-01,{volume}",
    )


def draft(until="2025-02-01"):
    run("recompute", "--until", until)
    (found,) = Drafter().drafts(list_draft_keys())
    return found


def issue(until="2025-02-01"):
    """Issue the one draft, without the time that its PDF would take."""
    with in_office_time_zone():
        return issue_draft(draft(until).key, None, None).document


def taxes_of(document):
    return [(each.get("name", "TVA"), each["percent"], each["tax"]) for each in document.vat]


def printed(document):
    class Page:
        status_code, text = 200, render_document_html(document, list(document.lines.all()))

    return page_text(Page)


def remarks(found):
    return " ".join(str(each.message) for each in (*found.problems, *found.warnings))
