"""This module builds the page that says what an action will do, and then takes it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.pages import PagesAdmin
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.display import Link
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.approval import may_act_alone
from quotepart.core.text import Text


@dataclass(frozen=True, kw_only=True)
class ActionPage:
    """An action page shows a subject, the effects of an action on it, and the action's form."""

    title: Text
    # The user comes from this object's page, and goes back to it by leaving.
    subject: Model | Link
    # Each entry is a label and a value. A value that has a page is shown as a link.
    summary: Sequence[tuple[Text, object]] = ()
    # Each sentence says one thing that the action will do.
    effects: Iterable[Text] = ()
    # If the action is impossible now, this says why, and the form is not shown.
    obstacle: Text | None = None
    form: forms.BaseForm
    button: Text
    # With this, the button only submits a request, unless the user needs no second person.
    needs_approval: bool = False
    template: str = "core/action.html"

    def respond(
        self, pages: PagesAdmin, request: HttpRequest, act: Callable[[], Any], **context: Any
    ) -> HttpResponse:
        """Call `act` if the form is valid, and go where it says. Otherwise show the page."""
        if self.form.is_valid():
            try:
                return redirect(act())
            except StepRefusedError as error:
                self.form.add_error(None, str(error))
        must_wait = self.needs_approval and not may_act_alone(get_signed_in_user(request))
        return pages.render(
            request,
            self.template,
            self.title,
            step=self,
            form=self.form,
            effects=list(self.effects),
            must_wait=must_wait,
            action=_("Submit for approval") if must_wait else self.button,
            **context,
        )


def read_posted(request: HttpRequest) -> Any:
    """Return the data to bind a form to, which is none until the form is posted."""
    return request.POST if request.method == "POST" else None
