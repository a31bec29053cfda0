"""This module holds the page that lists what awaits approval, and approves rows in bulk."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from quotepart.core import menu
from quotepart.core.admin.pages import site
from quotepart.core.admin.requests import get_signed_in_user, paginate_rows
from quotepart.core.db.locks import lock_until_commit
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts import approval
from quotepart.core.models import Approvable, User
from quotepart.core.text import Text, is_id

_ROWS_PER_PAGE = 50

Row = tuple[Approvable, Text, datetime]


def _build_context(request: HttpRequest) -> dict[str, Any]:
    page, user = (
        paginate_rows(request, _list_by_date(approval.list_awaiting_approval()), _ROWS_PER_PAGE),
        get_signed_in_user(request),
    )
    rows = [(*row, _build_token(row[0], user)) for row in page]
    return {
        "page": page,
        "facts": rows,
        "can_approve": any(token for *_row, token in rows),
        "refused": _list_by_date(approval.list_recently_refused())[-_ROWS_PER_PAGE:],
    }


def _list_by_date(groups: Iterable[QuerySet]) -> list[Row]:
    rows: list[Row] = []
    for facts in groups:
        versions = facts.model.history.filter(id=OuterRef("pk")).order_by("-history_id")
        dated = facts.annotate(since=Subquery(versions.values("history_date")[:1]))
        rows += [(fact, fact._meta.verbose_name, fact.since) for fact in dated.order_by("pk")]
    # A row that a migration made has no history, and is the oldest.
    return sorted(rows, key=lambda row: row[-1].timestamp() if row[-1] else 0)


def _build_token(fact: Approvable, user: User) -> str:
    """Return the checkbox value that names the fact and its version.

    It is empty if this user may not approve the fact.
    """
    if approval.why_cannot_decide(fact, user):
        return ""
    return f"{fact._meta.label_lower}:{fact.pk}:{fact.stored_version()}"


def approve_ticked(request: HttpRequest) -> HttpResponse:
    """Approve the ticked rows in their order. One that is refused does not stop the others."""
    tokens = request.POST.getlist("fact")[:_ROWS_PER_PAGE]
    chosen = [found for token in tokens if (found := _find_ticked(token))]
    count = 0
    with transaction.atomic():
        # Take the locks in the same order as an import, or the two could deadlock.
        for name in sorted({fact.lock_name for fact, _version in chosen}):
            lock_until_commit(name)
        for fact, version in chosen:
            try:
                with approval.lock_if_unchanged(fact, version) as stored:
                    approval.approve(stored, get_signed_in_user(request))
                count += 1
            except StepRefusedError as error:
                messages.error(request, _("{place}: {cause}").format(place=fact, cause=error))
    if count:
        messages.success(request, _("Rows approved: {count}.").format(count=count))
    elif not chosen:
        messages.warning(request, _("Tick at least one row that awaits approval."))
    return redirect("admin:approvals")


def _find_ticked(token: str) -> tuple[Approvable, str] | None:
    """Return the fact and the version that a checkbox names, if the fact still awaits approval."""
    label, _colon, rest = token.partition(":")
    pk, _colon, version = rest.partition(":")
    for facts in approval.list_awaiting_approval():
        is_named = facts.model._meta.label_lower == label and is_id(pk)
        if is_named and (fact := facts.filter(pk=pk).first()):
            return fact, version
    return None


menu.TOP.add(_("Approvals"), "approval", "approvals")
site.add_page("approvals", _("Approvals"), "core/approvals.html", _build_context)
