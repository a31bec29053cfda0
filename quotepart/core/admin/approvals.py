"""This module holds the base pages of facts that a manager approves."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.http import urlencode
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.change_preview import save_or_ask
from quotepart.core.admin.fact_form import REDISPLAY_KEY
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.display import badge, display_label, display_value
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts import approval
from quotepart.core.facts.changes import changed_fields
from quotepart.core.models import Approvable, User
from quotepart.core.roles import Role
from quotepart.core.text import Text

Step = Callable[[Any, User, HttpRequest], None]

_MAX_KEPT_LENGTH = 200
_TONES = {"draft": "plain", "submitted": "warn", "approved": "good", "refused": "bad"}


class ApprovableAdmin(FactAdmin):
    """This admin adds the approval buttons. Its page must include `core/parts/approval.html`."""

    @admin.display(description=_("approval"), ordering="approval")
    def state(self, obj: Approvable) -> str:
        return badge(obj.get_approval_display(), _TONES[obj.approval])

    def has_delete_permission(self, request: HttpRequest, obj: Approvable | None = None) -> bool:
        if obj and obj.last_approved() and not get_signed_in_user(request).is_manager:
            return False
        return super().has_delete_permission(request, obj)

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.step("submit", Role.CLERK, lambda obj, user, _request: approval.submit(obj, user)),
            self.step(
                "approve", Role.MANAGER, lambda obj, user, _request: approval.approve(obj, user)
            ),
            self.step(
                "refuse",
                Role.MANAGER,
                lambda obj, user, request: approval.refuse(
                    obj, user, request.POST.get("reason", "")
                ),
            ),
        ]

    def step(self, name: str, role: Role, take: Step, keeps: Sequence[str] = ()) -> URLPattern:
        """Return the route of a button that calls `take`, unless the fact changed meanwhile.

        If the step is refused, the fields named in `keeps` go back to the page in its query string.
        """

        def take_step(request: HttpRequest, pk: int) -> HttpResponse:
            obj = self.find(request, pk)
            try:
                with approval.lock_if_unchanged(obj, request.POST.get("version", "")) as stored:
                    take(stored, get_signed_in_user(request), request)
            except StepRefusedError as error:
                self.message_user(request, str(error), "error")
                if typed := {it: request.POST.get(it, "")[:_MAX_KEPT_LENGTH] for it in keeps}:
                    return redirect(f"{obj.get_absolute_url()}?{urlencode(typed)}")
            return redirect(obj)

        def view(request: HttpRequest, pk: int) -> HttpResponse:
            if REDISPLAY_KEY in request.POST:
                return redirect(self.url("page", pk))
            return save_or_ask(self, request, partial(take_step, request, pk))

        return self.route(f"<int:pk>/{name}/", view, name, role, ["POST"])

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        approved = obj.last_approved()
        edited = [self.opts.get_field(name) for name in changed_fields(approved or obj, obj)]
        return {
            **super().page_context(request, obj),
            "version": obj.stored_version(),
            "approval_tone": _TONES[obj.approval],
            "approval_obstacle": approval.why_cannot_decide(obj, get_signed_in_user(request)),
            "unapproved_changes": [
                (
                    capfirst(display_label(obj, field)),
                    display_value(approved, field),
                    display_value(obj, field),
                )
                for field in edited
                if field.editable
            ],
        }


class ProposalAdmin(ApprovableAdmin):
    """This admin is for a request that a manager approves as it is, and that nobody can edit."""

    is_read_only = True
    page_template = "core/proposal.html"
    # This sentence tells the manager what an approval will do.
    consequence: Text = ""

    def routes(self) -> list[URLPattern]:
        withdraw = self.step(
            "withdraw", Role.CLERK, lambda obj, user, _request: approval.withdraw(obj, user)
        )
        return [*super().routes(), withdraw]

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        is_waiting = obj.approval == obj.Approval.SUBMITTED
        return super().page_context(request, obj) | {
            "consequence": self.consequence,
            "conflicts": list(obj.find_conflicts([obj])) if is_waiting else [],
            "effects": list(self.list_effects(obj)) if is_waiting else [],
        }

    def list_effects(self, obj: Any) -> Iterable[Text]:
        """Return what an approval will do, where one fixed sentence cannot say it."""
        return ()
