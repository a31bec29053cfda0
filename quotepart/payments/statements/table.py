"""This module reads a bank statement that comes as a table.

A row has an amount with a sign or a direction, or else a debit and a credit.
"""

from collections.abc import Iterator

from django.db.models import CharField
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.billing.models.issuer import read_office_currency
from quotepart.core.fields import MillionthsField
from quotepart.core.folding import fold
from quotepart.core.imports.columns import Column, heading_key
from quotepart.core.imports.header import Header
from quotepart.core.imports.kinds import Source
from quotepart.core.imports.reader import Reader, Record
from quotepart.core.imports.report import FileReport, Remark
from quotepart.core.imports.sources import open_header, warn_of_unknown
from quotepart.core.money import ZERO
from quotepart.core.tables.errors import CellError, FileError
from quotepart.payments.models import Payment

_SIDES = [
    Column(MillionthsField(label, name=name, blank=True, null=True))
    for name, label in (("debit", _("debit")), ("credit", _("credit")))
]
_DIRECTION = Column(CharField(_("direction"), name="direction", max_length=20, blank=True))
_SIGNS = {
    **dict.fromkeys(("c", "cr", "crdt", "credit"), 1),
    **dict.fromkeys(("d", "db", "dr", "dbit", "debit"), -1),
}
# Banks have many other words for a method, so an unknown one must not refuse the statement.
_METHOD_AS_TEXT = Column(CharField(_("method of payment"), name="method", blank=True))
_METHOD = Column.for_field(Payment, "method")
_METHOD_ABBREVIATIONS = {"vir": "transfer", "prlv": "debit", "chq": "cheque", "esp": "cash"}
# These are the headings that banks give their columns.
_HEADINGS = {
    "paid_on": ("date", "date opération", "date d'opération", "date comptable", "booking date"),
    "label": ("libellé", "libellé opération", "description", "communication", "motif"),
    "reference": ("référence",),
    "amount": ("montant (EUR)", "montant en euros", "montant euros"),
    "debit": ("débit (EUR)", "débit euros"),
    "credit": ("crédit (EUR)", "crédit euros"),
    "direction": ("sens", "sens opération", "D/C", "C/D", "débit/crédit", "crédit/débit"),
    "method": ("mode de paiement", "moyen de paiement"),
    "counterparty": ("contrepartie", "nom de la contrepartie"),
}


def read_table(source: Source, report: FileReport) -> Iterator[tuple[int, Payment]]:
    columns = [each for each in source.kind.columns if each.name != _METHOD.name]
    columns += [*_SIDES, _DIRECTION, _METHOD_AS_TEXT]
    names = {heading_key(text): name for name, texts in _HEADINGS.items() for text in texts}
    names |= {heading: column.name for column in columns for heading in column.headings}
    header = open_header(source, report, names, ["paid_on"])
    if not {"amount", "debit", "credit"} & set(header.names.values()):
        raise FileError(gettext("The column “{column}” is missing.").format(column="amount"))
    warn_of_unknown(header, report)
    reader = Reader(header, columns, report)
    currency = _find_default_currency(header)
    for record in reader.records(header.body()):
        record.values.setdefault("currency", currency)
        if record.is_acceptable and (payment := _build_payment(record, reader)):
            yield record.row, payment


def _find_default_currency(header: Header) -> str:
    """Return euros if an amount's heading names them, or else the issuer's currency."""
    headings = (fold(header.heading_of(name)).split() for name in ("amount", "debit", "credit"))
    is_in_euros = any({"eur", "euros"}.intersection(words) for words in headings)
    return "EUR" if is_in_euros else read_office_currency()


def _build_payment(record: Record, reader: Reader) -> Payment | None:
    values = record.values
    debit, credit = (values.pop(name, None) or ZERO for name in ("debit", "credit"))
    values.setdefault("amount", credit - abs(debit))
    direction = values.pop("direction", None) or ""
    if values["amount"] and "direction" in reader.header.names.values():
        if sign := _SIGNS.get(fold(direction)):
            values["amount"] = sign * abs(values["amount"])
        else:
            cause = gettext("“{value}” is neither D, for a debit, nor C, for a credit.")
            reader.refuse(record, "direction", cause.format(value=direction))
    if reference := values.pop("party", None):
        values["party"] = Party.objects.filter(reference=reference).first()
        if values["party"] is None:
            cause = gettext("“{reference}” is not among the {things}.")
            things = Party._meta.verbose_name_plural
            reader.refuse(record, "party", cause.format(reference=reference, things=things))
    values["method"] = _read_method(record, reader)
    payment = Payment(**values)
    reader.check_currency_symbols(record, payment.currency)
    return payment if record.is_acceptable else None


def _read_method(record: Record, reader: Reader) -> str:
    text = record.values.get("method") or ""
    try:
        return _METHOD.read(_METHOD_ABBREVIATIONS.get(fold(text), text), lambda _mark: None)
    except CellError as error:
        cause = gettext("{cause} The line is imported without it.").format(cause=error)
        reader.report.warnings.append(Remark(cause, record.row, reader.header.heading_of("method")))
        return ""
