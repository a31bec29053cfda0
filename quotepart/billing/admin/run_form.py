"""This module holds the form that chooses the day and the activities of a billing run."""

from datetime import date, timedelta
from typing import Self

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.filters import chosen_activities
from quotepart.core.forms import DayField

MAX_DAYS_AHEAD = 62


class RunForm(forms.Form):
    until = DayField(label=_("Charges due up to"), required=False)
    activity = forms.MultipleChoiceField(
        label=_("Activities"),
        choices=chosen_activities,
        widget=forms.CheckboxSelectMultiple(attrs={"class": "qp-choices"}),
        error_messages={"required": _("Tick at least one activity.")},
    )

    @classmethod
    def read(cls, sent: QueryDict) -> Self:
        """Return the form for what was sent, which by default is every activity up to today."""
        activities = sent.getlist("activity")
        # A browser sends nothing for unticked boxes, so the page adds `chosen` to say it had some.
        if not activities and "chosen" not in sent:
            activities = [name for name, _label in chosen_activities()]
        return cls({"until": sent.get("until") or timezone.localdate(), "activity": activities})

    def clean_until(self) -> date:
        today = timezone.localdate()
        until = self.cleaned_data["until"] or today
        if until > today + timedelta(MAX_DAYS_AHEAD):
            cause = _("A run looks {days} days ahead at most.")
            raise ValidationError(cause.format(days=MAX_DAYS_AHEAD))
        return until


def build_run_query(sent: QueryDict) -> str:
    """Return the query string that shows the run again, with the choices and ticks it was sent."""
    ticked = {value.partition("@")[0] for value in sent.getlist("draft")}
    query = {
        "until": sent.get("until", ""),
        "activity": sent.getlist("activity"),
        "chosen": sent.getlist("chosen"),
        "unticked": [key for key in sent.getlist("listed") if key not in ticked],
    }
    return urlencode(query, doseq=True)
