"""This module holds the pages that reset a forgotten password."""

import logging
from typing import Any

from axes.utils import reset as end_lock_out
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import forms as auth_forms
from django.contrib.auth import views
from django.core.cache import cache
from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView
from redis import RedisError

from quotepart.core.forms import PlainForm
from quotepart.core.output import mail
from quotepart.core.web.site import build_sign_in_context

logger = logging.getLogger(__name__)

_RESET_PAUSE_S = 300


def _claim_reset_slot(user_id: int) -> bool:
    """Start a pause between reset e-mails, and return False if one is already running.

    If Redis is down, the e-mail is allowed.
    """
    try:
        return cache.add(f"reset-{user_id}", True, _RESET_PAUSE_S)
    except RedisError:
        return True


class ResetForm(PlainForm, auth_forms.PasswordResetForm):
    def send_mail(self, *args: Any, **_kwargs: Any) -> None:
        # Send at once, because a job would store the secret link in its arguments.
        context = args[2]
        user = context["user"]
        if _claim_reset_slot(user.pk):
            outcome = mail.send_now(
                [user.email], **mail.compose("documents/mail/password.txt", context)
            )
            logger.info("Password reset for %s: %s", user.username, outcome.lines[0].text)


class NewPasswordForm(PlainForm, auth_forms.SetPasswordForm):
    pass


class _SignInPageMixin(FormView):
    """This mixin adds the context that the pages before sign-in need."""

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        shell = build_sign_in_context(self.request, _("Forgotten password"))
        return context | shell | {"has_no_server": not settings.SMTP_URL}


class _ResetView(views.PasswordResetView, _SignInPageMixin):
    form_class = ResetForm
    template_name = "core/password.html"
    success_url = "?sent"


class _NewPasswordView(views.PasswordResetConfirmView, _SignInPageMixin):
    form_class = NewPasswordForm
    template_name = "core/password.html"
    success_url = "/login/"

    def form_valid(self, form: Any) -> HttpResponse:
        end_lock_out(username=form.user.username)
        messages.success(self.request, _("Your password is changed. Sign in with it."))
        return super().form_valid(form)


urlpatterns = [
    # The sign-in page links to this name.
    path("password-reset/", _ResetView.as_view(), name="admin_password_reset"),
    path("password-reset/<uidb64>/<token>/", _NewPasswordView.as_view(), name="new_password"),
]
