"""This module finds twins: parties that share a legal number, and may be one entered twice."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any, NamedTuple

from django.db.models import F, Q, QuerySet, Value
from django.db.models.functions import Replace
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core.imports.report import Remark

MAX_TWINS = 10
MAX_IMPORT_WARNINGS = 100

_SIREN_LENGTH = 9
# A registration number is stored as it was typed, so it is compared without these.
_SEPARATORS = " .-/"
_WITHOUT_SEPARATORS = str.maketrans("", "", _SEPARATORS)
_WARNINGS = {
    "siren": _("{other} has the same SIREN. It may be the same party, entered twice."),
    "vat_number": _("{other} has the same VAT number. It may be the same party, entered twice."),
    "registration_number": _(
        "{other} has the same registration number. It may be the same party, entered twice."
    ),
}


class Identity(NamedTuple):
    """This is all that is read of a party to compare it."""

    pk: int
    reference: str
    name: str
    siren: str
    siret: str
    vat_number: str
    registration_number: str


def find_twins(party: Party) -> list[Party]:
    """Return the oldest `MAX_TWINS` other parties that share a legal number with this one."""
    numbers = _read_numbers(party)
    same = Q()
    if siren := numbers.get("siren"):
        same |= Q(siren=siren) | Q(siret__startswith=siren)
    if vat_number := numbers.get("vat_number"):
        same |= Q(vat_number=vat_number)
    if "registration_number" in numbers:
        same |= Q(bare_number__iexact=party.registration_number.translate(_WITHOUT_SEPARATORS))
    if not same or party.merged_into_id:
        return []
    bare_number: Any = F("registration_number")
    for separator in _SEPARATORS:
        bare_number = Replace(bare_number, Value(separator))
    others = _select_comparable().alias(bare_number=bare_number).filter(same).exclude(pk=party.pk)
    if party.siret:
        # The establishments of a company share all its other numbers too.
        others = others.exclude(Q(siret__startswith=_read_company(party)) & ~Q(siret=party.siret))
    return list(others[:MAX_TWINS])


def describe_twin(party: Party | Identity, twin: Party | Identity) -> str:
    """Return the warning that names the twin, and the number that the two share."""
    theirs = _read_numbers(twin).items()
    shared = (name for name, value in _read_numbers(party).items() if (name, value) in theirs)
    # A database may ignore the case of a rare letter in another way than Python does.
    warning = _WARNINGS[next(shared, "registration_number")]
    return warning.format(other=f"{twin.name} ({twin.reference})")


def warn_of_imported_twins(row_of_party: Mapping[int, int]) -> list[Remark]:
    """Return a warning for each imported row that has a twin, in one query however many rows."""
    identities = [Identity(*row) for row in _select_comparable().values_list(*Identity._fields)]
    index = _TwinIndex(identities)
    imported = sorted((row_of_party[it.pk], it) for it in identities if it.pk in row_of_party)
    found = ((row, party, twin) for row, party in imported if (twin := index.find_twin(party)))
    warnings = [
        Remark(describe_twin(party, twin), row)
        for row, party, twin in islice(found, MAX_IMPORT_WARNINGS)
    ]
    if count := sum(1 for _each in found):
        cause = _("Further rows that share a legal number with another party: {count}.")
        warnings.append(Remark(cause.format(count=count)))
    return warnings


class _TwinIndex:
    """This finds a twin without going through a company's establishments, which may be many."""

    def __init__(self, identities: Iterable[Identity]) -> None:
        self._by_siret: dict[str, list[Identity]] = defaultdict(list)
        # For each number, the parties that have it are grouped by the company of their SIRET.
        self._by_number: dict[tuple[str, str], dict[str, list[Identity]]] = defaultdict(dict)
        for party in identities:
            self._by_siret[party.siret].append(party)
            for number in _read_numbers(party).items():
                self._by_number[number].setdefault(_read_company(party), []).append(party)

    def find_twin(self, party: Identity) -> Identity | None:
        return next(
            (it for it in chain.from_iterable(self._list_groups(party)) if it != party), None
        )

    def _list_groups(self, party: Identity) -> Iterator[list[Identity]]:
        if party.siret:
            yield self._by_siret[party.siret]
        for number in _read_numbers(party).items():
            for company, group in self._by_number[number].items():
                if not company or company != _read_company(party):
                    yield group


def _select_comparable() -> QuerySet[Party]:
    """Return the parties that can be a twin, oldest first."""
    unnumbered = Q(siren="", siret="", vat_number="", registration_number="")
    return Party.objects.filter(merged_into=None).exclude(unnumbered).order_by("pk")


def _read_company(party: Party | Identity) -> str:
    """Return the SIREN that the party's SIRET starts with, or nothing if it has no SIRET."""
    return party.siret[:_SIREN_LENGTH]


def _read_numbers(party: Party | Identity) -> dict[str, str]:
    """Return the legal numbers that the party has, as they are compared."""
    numbers = {
        "siren": party.siren or _read_company(party),
        "vat_number": party.vat_number,
        "registration_number": party.registration_number.translate(_WITHOUT_SEPARATORS).upper(),
    }
    return {name: value for name, value in numbers.items() if value}
