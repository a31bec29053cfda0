"""This module builds the home page, which shows the first steps and what needs doing today."""

from collections.abc import Callable, Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.panels import Panel, read_ledger_state, render_panels
from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.mistaxed import find_mistaxed_documents
from quotepart.billing.documents.states import with_state
from quotepart.billing.models import Charge, Document, Issuer, Notice, Scope
from quotepart.core import menu
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.db.caching import get_or_compute
from quotepart.core.facts import approval, deadlines
from quotepart.core.models import Job, Preferences, User
from quotepart.core.roles import Role
from quotepart.core.text import Text

_LATEST_DOCUMENTS = 6
_KEPT_S = 600
_SOON = timedelta(days=14)


class Task(NamedTuple):
    """A task is a tile of the home page, which counts the things of one kind to do."""

    label: Text
    number: int
    url: str
    # The tile takes this colour, unless there is nothing to do.
    tone: str = "warn"
    # Only users with this role see the tile, since the others may not open its page.
    role: Role = Role.VIEWER


# Other apps add their own tasks and panels to these lists.
HOME_TASKS: list[Callable[[date], Iterator[Task]]] = []
HOME_PANELS: list[Panel] = []


def add_overview(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    today, user = timezone.localdate(), get_signed_in_user(request)
    state = read_ledger_state(Scope.objects.all())
    return {
        **context,
        **state,
        "buttons": menu.shortcuts(user),
        "steps": [] if Document.objects.exists() else _list_first_steps(user),
        "tasks": [
            task
            for source in (_list_tasks, *HOME_TASKS)
            for task in source(today)
            if user.holds(task.role)
        ],
        "panels": render_panels(HOME_PANELS, today, request),
        "documents": with_state(Document.objects.prefetch_related("files"))[:_LATEST_DOCUMENTS],
    }


def _list_tasks(today: date) -> Iterator[Task]:
    waiting = sum(facts.count() for facts in approval.list_awaiting_approval())
    yield Task(_("Awaiting approval"), waiting, reverse("admin:approvals"))
    if refused := sum(facts.count() for facts in approval.list_recently_refused()):
        yield Task(_("Refused lately"), refused, f"{reverse('admin:approvals')}#refused")
    problems = Notice.objects.current().filter(level=Notice.Level.PROBLEM).count()
    yield Task(_("Problems"), problems, reverse("admin:billing_notice_changelist"), "bad")
    soon = sum(each.day <= today + _SOON for each in deadlines.list_due_deadlines(today))
    yield Task(_("Deadlines within two weeks"), soon, reverse("admin:deadlines"))
    failed = Job.objects.filter(status=Job.Status.FAILED, parent=None).count()
    yield Task(
        _("Failed jobs"),
        failed,
        reverse("admin:core_job_changelist", query={"status__exact": "failed"}),
        "bad",
    )
    if mistaxed := get_or_compute("mistaxed", lambda: len(find_mistaxed_documents()), _KEPT_S):
        url = f"{reverse('admin:billing_taxsetting_changelist')}#mistaxed"
        yield Task(_("Documents issued with other taxes"), mistaxed, url)
    yield Task(
        _("Documents to issue"),
        len(list_draft_keys(today)),
        reverse("admin:billing_document_drafts"),
        "busy",
    )


def _list_first_steps(user: User) -> list[dict[str, Any]]:
    """Return each first step, with whether it is done and a link if this user may take it."""
    steps = (
        (
            _("Choose your territory and enter the issuer"),
            Issuer.objects.exists(),
            "billing_issuer_add",
            Role.MANAGER,
        ),
        (
            _("Choose your activities"),
            Preferences.objects.exists(),
            "core_preferences_changelist",
            Role.ADMINISTRATOR,
        ),
        (_("Import your registers"), Charge.objects.exists(), "core_upload_new", Role.CLERK),
        (_("Run a first billing"), False, "billing_document_drafts", Role.MANAGER),
    )
    return [
        {
            "label": label,
            "is_done": is_done,
            "role": role.label,
            "url": user.holds(role) and reverse(f"admin:{name}"),
        }
        for label, is_done, name, role in steps
    ]
