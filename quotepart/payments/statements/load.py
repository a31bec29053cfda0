"""This module imports a bank statement. Each line counts once, however many files hold it."""

from collections import Counter
from collections.abc import Iterator
from hashlib import sha256

from django.core.exceptions import ValidationError
from django.db.models import F, Max
from django.utils.translation import gettext as _

from quotepart.billing.models import Issuer
from quotepart.core import french
from quotepart.core.imports.kinds import Source
from quotepart.core.imports.loader import ImportContext
from quotepart.core.imports.report import MAX_CHANGES_SHOWN, FileReport, Remark, RowChange
from quotepart.core.jobs.progress import Progress, iterate_with_progress
from quotepart.core.money import trim
from quotepart.core.tables.errors import FileError
from quotepart.core.text import number
from quotepart.payments import balances
from quotepart.payments.matching import deposits
from quotepart.payments.models import Balance, Payment, SeenLine
from quotepart.payments.statements import camt
from quotepart.payments.statements.booking import book_line
from quotepart.payments.statements.table import read_table

MAX_LINES = 10_000


def load_statement(
    source: Source, report: FileReport, shared: ImportContext, progress: Progress
) -> None:
    lines = list(_read_valid_lines(source, report))
    if report.errors:
        return
    last_known = Payment.objects.aggregate(last=Max("pk"))["last"] or 0
    seen: Counter[str] = Counter()
    to_match: list[tuple[int, Payment]] = []
    # Money comes in before it can be returned.
    for row, line in iterate_with_progress(
        sorted(lines, key=lambda it: (it[1].paid_on, it[1].amount < 0)), progress
    ):
        # Two identical lines in one file are two payments.
        seen[identity := _identify_line(line)] += 1
        fingerprint = sha256(f"{identity}{seen[identity]}".encode()).hexdigest()
        if not SeenLine.objects.get_or_create(fingerprint=fingerprint)[1]:
            report.unchanged += 1
            continue
        line._history_user = shared.user  # type: ignore[attr-defined]
        _report_line(report, row, line, payments := book_line(line, shared.user), last_known)
        to_match += [(row, payment) for payment in payments if payment.unmatched][:1]
    if to_match:
        note = _("Payments left to match by hand: {count}.")
        report.notes.append(note.format(count=len(to_match)))
        _warn_of_deposits(report, to_match)


def _warn_of_deposits(report: FileReport, to_match: list[tuple[int, Payment]]) -> None:
    """Point to the lines that may stand for payments entered by hand, without splitting them."""
    if not deposits.find_off_statement().exists():
        return
    for row, line in to_match:
        # A later line of the file may have reversed or refunded it.
        line.refresh_from_db(fields=["unmatched"])
        if deposit := deposits.find_deposit(line):
            report.warnings.append(Remark(deposit.warning, row))


def _read_valid_lines(source: Source, report: FileReport) -> Iterator[tuple[int, Payment]]:
    lines = _read_camt(source, report) if camt.is_xml(source.path) else read_table(source, report)
    for count, (row, line) in enumerate(lines, start=1):
        if count > MAX_LINES:
            cause = _("The file has more than the limit of {limit} rows. Split it.")
            raise FileError(cause.format(limit=number(MAX_LINES)))
        if not line.amount:
            report.warnings.append(Remark(_("A line without an amount was skipped."), row))
            continue
        try:
            line.clean_fields(exclude=["party", "reverses"])
            line.clean()
        except ValidationError as error:
            for name, causes in error.message_dict.items():
                report.errors.append(Remark(" ".join(causes), row, name))
        else:
            yield row, line


def _read_camt(source: Source, report: FileReport) -> Iterator[tuple[int, Payment]]:
    own = Issuer.objects.values_list("iban", flat=True).first()
    lines = []
    for account, payments in camt.read_statements(source.path):
        if own and account != own:
            cause = _("This statement is of the account {account}, which is not the issuer's.")
            report.warnings.append(Remark(cause.format(account=account)))
        lines += payments
    return enumerate(lines, start=1)


def _identify_line(line: Payment) -> str:
    amount = trim(line.amount.amount)
    payer = (line.party_id, line.counterparty, line.iban)
    return repr(
        (str(line.paid_on), f"{amount:f}", line.currency, line.reference, line.label, payer)
    )


def _report_line(
    report: FileReport, row: int, line: Payment, payments: list[Payment], last_known: int
) -> None:
    is_new = any(payment.pk > last_known for payment in payments)
    report.added += is_new
    report.changed += not is_new
    twins = Payment.objects.filter(
        pk__lte=last_known, paid_on=line.paid_on, currency=line.currency, amount=line.amount.amount
    ).exclude(reverses=F("part_of"), part_of__isnull=False)
    if any(payment.unmatched for payment in payments) and is_new and (twin := twins.first()):
        cause = _("{twin} has the same day and amount. If it is the same money, reverse one.")
        report.warnings.append(Remark(cause.format(twin=twin), row))
    if len(report.changes) < MAX_CHANGES_SHOWN:
        allocations = balances.keep_in_effect(payments[0].allocations.all())
        settled = Balance.objects.filter(allocations__in=allocations).select_related("document")
        values = [
            (_("Amount"), "", str(line.amount)),
            (_("Wording"), "", line.label),
            (_("Settles"), "", ", ".join(map(str, settled)) + ", …" * (len(payments) > 1)),
        ]
        if reversed_id := payments[0].reverses_id:
            reopened = Balance.objects.filter(allocations__payment=reversed_id).distinct()
            numbers = ", ".join(map(str, reopened)) + ", …" * (len(payments) > 1)
            values[-1] = (_("Opens again"), "", numbers)
        report.changes.append(RowChange(row, french.short_day(line.paid_on), is_new, values))
