"""This module writes the FEC, the French file of accounting entries.

Article A. 47 A-1 of the tax procedures code sets its layout.
"""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import IO, Any

from django.utils.translation import gettext as _

from quotepart.billing.models.issuer import read_office_currency
from quotepart.core.fields import FIRST_YEAR, LAST_YEAR
from quotepart.core.money import ZERO, currency_places, trim
from quotepart.core.output.exports import ExportError
from quotepart.core.output.spreadsheets import escape_formula
from quotepart.core.text import tidy
from quotepart.payments.accounting import journals, years
from quotepart.payments.accounting.lettering import assign_letters

COLUMNS = (
    *("JournalCode", "JournalLib", "EcritureNum", "EcritureDate", "CompteNum", "CompteLib"),
    *("CompAuxNum", "CompAuxLib", "PieceRef", "PieceDate", "EcritureLib", "Debit", "Credit"),
    *("EcritureLet", "DateLet", "ValidDate", "Montantdevise", "Idevise"),
)
_ACCOUNTS = {
    "411": "Clients",
    "445": "TVA collectée",
    "447": "Autres impôts, taxes et versements assimilés",
    "467": "Autres comptes débiteurs ou créditeurs",
    "471": "Compte d'attente",
    "512": "Banque",
    "654": "Pertes sur créances irrécouvrables",
    "658": "Charges diverses de gestion courante",
    "665": "Escomptes accordés",
    "704": "Travaux",
    "706": "Prestations de services",
    "758": "Produits divers de gestion courante",
    "763": "Revenus des autres créances",
    "768": "Autres produits financiers",
}


def write_fec(out: IO[str], options: Mapping[str, Any]) -> list[str]:
    """Write one year's entries in one currency, and return a warning for each currency left out."""
    text = str(options.get("year") or "")
    if not (len(text) == 4 and text.isdecimal() and FIRST_YEAR <= int(text) <= LAST_YEAR):
        raise ExportError(_("Give --year, such as 2026."))
    year, used = int(text), journals.find_currencies_used(int(text))
    currency = (options.get("currency") or choose_default_currency(used)).upper()
    for row in build_fec_rows(year, currency):
        out.write(row)
    cause = _("Entries in {currency} are left out. Export them with --currency {currency}.")
    return [cause.format(currency=other) for other in sorted(used - {currency})]


def choose_default_currency(used: set[str]) -> str:
    own = read_office_currency()
    return own if own in used else min(used, default=own)


def build_fec_rows(year: int, currency: str) -> Iterator[str]:
    yield _format_row(*COLUMNS)
    entries = list(journals.read_entries(year, currency))
    letters = assign_letters(entries, years.find_days(year))
    # The layout takes its amounts for euros, unless its last two columns say otherwise.
    is_foreign = currency != "EUR"
    for position, entry in enumerate(entries):
        for account, amount, party, tax in entry.postings:
            letter = letters.get((position, party.pk)) if party else None
            yield _format_row(
                entry.journal,
                journals.JOURNALS[entry.journal],
                f"{entry.journal}{entry.serial:06}",
                f"{entry.day:%Y%m%d}",
                account,
                f"{tax} collectée" if tax else _ACCOUNTS.get(account[:3], f"Compte {account}"),
                party.reference if party else "",
                party.name if party else "",
                entry.piece,
                f"{entry.piece_day or entry.day:%Y%m%d}",
                entry.label,
                _format_amount(max(amount, ZERO), currency),
                _format_amount(max(-amount, ZERO), currency),
                letter.code if letter else "",
                f"{letter.day:%Y%m%d}" if letter else "",
                f"{entry.recorded_on:%Y%m%d}",
                _format_amount(abs(amount), currency) if is_foreign else "",
                currency if is_foreign else "",
            )


def _format_row(*cells: str) -> str:
    """Join the cells into a row.

    The layout has no quoting, so no text may hold either of the separators that it allows.
    """
    return (
        "\t".join(escape_formula(tidy(cell.replace("|", " ").replace('"', "'"))) for cell in cells)
        + "\n"
    )


def _format_amount(value: Decimal, currency: str) -> str:
    return f"{trim(value, max(2, currency_places(currency))):f}".replace(".", ",")
