"""This module holds the base form that adds or edits a fact."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from quotepart.core.choices import list_current_currencies
from quotepart.core.text import tidy

VERSION_KEY = "_version"
# A POST with this key only shows the form again with its values, and saves nothing.
REDISPLAY_KEY = "_back"


class FactForm(forms.ModelForm):
    """This form also refuses a fact that conflicts with others or that was edited meanwhile."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if isinstance(field := self.fields.get("currency"), forms.ChoiceField):
            # A fact may have been stored in a currency that has since been withdrawn.
            offered = {"", self.instance.currency, *list_current_currencies()}
            field.choices = [each for each in field.widget.choices if each[0] in offered]

    @property
    def version(self) -> str:
        """This is the version that the fact had when the user opened the form."""
        return self.data.get(VERSION_KEY, "") if self.is_bound else self.instance.stored_version()

    def is_valid(self) -> bool:
        return super().is_valid() and REDISPLAY_KEY not in self.data

    def clean(self) -> dict[str, Any] | None:
        if self.version and self.version != self.instance.stored_version():
            raise ValidationError(
                _(
                    "Someone changed this while you were editing it. "
                    "Open it again to see their change, then make yours."
                )
            )
        # Normalise text as an import does, or one reference could exist in two spellings.
        for name, value in self.cleaned_data.items():
            if isinstance(value, str):
                self.cleaned_data[name] = "\n".join(map(tidy, value.splitlines()))
        return super().clean()

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_valid():
            return
        for conflict in type(self.instance).find_conflicts([self.instance]):
            is_here = conflict.fact is self.instance and conflict.field in self.fields
            self.add_error(conflict.field if is_here else None, str(conflict.message))
