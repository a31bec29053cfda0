"""This module holds the forms that record a dated change, or ask whether an edit is one."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.html import format_html
from django.utils.text import capfirst, format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.fact_form import VERSION_KEY, FactForm
from quotepart.core.display import display_value
from quotepart.core.forms import DayField
from quotepart.core.french import short_day
from quotepart.core.models import DatedChange

NO_CHANGE = _("No change")
_NEEDS_A_NUMBER = _("A change cannot leave this empty. Enter a number.")
_NEEDS_A_CHOICE = _("A change cannot leave this empty. Choose who takes over.")
_CHANGE, _CORRECTION = "change", "correction"


class MeaningForm(forms.Form):
    """This form asks whether an edit is a correction or a change, and the day of a change."""

    meaning = forms.ChoiceField(
        widget=forms.RadioSelect,
        choices=[
            (_CHANGE, _("A change: it was right until the day below. Earlier days keep it.")),
            (_CORRECTION, _("A correction: it was wrong from the start. All is recomputed.")),
        ],
        error_messages={"required": _("Choose one of the two.")},
    )
    changed_on = DayField(label=_("First day of the new values"), required=False)

    def clean(self) -> None:
        meaning, day = self.cleaned_data.get("meaning"), self.cleaned_data.get("changed_on")
        if meaning == _CHANGE and not day and not self.has_error("changed_on"):
            self.add_error("changed_on", _("Give the day of the change."))
        if meaning == _CORRECTION and day:
            self.add_error("changed_on", _("A correction has no day. Is this a change?"))


class ChangeableForm(FactForm):
    """This form edits a `Changeable`, and asks what a new value means once the fact is billed."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.change_model = self.instance.change_model()
        self.stored_changes = self.instance.load_changes([self.instance])[0]
        # These two are set when the form has to ask. Each edit is (label, old value, new value).
        self.question: MeaningForm | None = None
        self.edits_in_question: list[tuple[Any, str, str]] = []
        # Each of these is the label, the day and the value of a later change of an edited field.
        self.later_values: list[tuple[Any, str, str]] = []
        # This is the change to save beside the fact, if that is what the user means.
        self.change: DatedChange | None = None
        self._new_values: dict[str, Any] = {}
        self._mention_later_values()

    def _mention_later_values(self) -> None:
        text = _(
            "This is its first value. From {day}, it is: {value}. "
            "To go back to the first value from a day on, use “Record a change”."
        )
        for field, day, value in self._list_later_values():
            if field.name in self.fields:
                self.fields[field.name].help_text = format_html(str(text), day=day, value=value)

    def _list_later_values(self) -> Iterator[tuple[models.Field, str, str]]:
        for change in self.stored_changes:
            for field in change.changed_fields:
                yield field, short_day(change.changed_on), display_value(change, field) or "—"

    def clean(self) -> dict[str, Any] | None:
        cleaned = super().clean()
        edited = [
            field
            for field in self.change_model.changeable_fields()
            if field.name in self.changed_data and field.name in self.cleaned_data
        ]
        # A script's POST has no version. It cannot answer, and its edits are corrections.
        can_answer = self.instance.pk and VERSION_KEY in self.data
        if edited and can_answer and (self.stored_changes or self.instance.is_billed()):
            self._ask_about(edited)
        return cleaned

    def _ask_about(self, edited: list[models.Field]) -> None:
        """Keep the new values out of the fact, unless the user says that they correct it."""
        self.question = MeaningForm(self.data if "changed_on" in self.data else None)
        typed = {field.name: self.cleaned_data[field.name] for field in edited}
        new = self.change_model(**typed)
        self.edits_in_question = [
            (capfirst(it.verbose_name), display_value(self.instance, it), display_value(new, it))
            for it in edited
        ]
        self.later_values = [
            (capfirst(field.verbose_name), day, value)
            for field, day, value in self._list_later_values()
            if field in edited
        ]
        if not (self.question.is_valid() and self.question.cleaned_data["meaning"] == _CORRECTION):
            self._new_values = typed
            self.cleaned_data |= {name: getattr(self.instance, name) for name in typed}

    def full_clean(self) -> None:
        super().full_clean()
        if self.question and self._new_values and self.is_valid():
            self._build_change(self.question)

    def _build_change(self, question: MeaningForm) -> None:
        for name in (name for name, value in self._new_values.items() if value is None):
            is_link = self.change_model._meta.get_field(name).is_relation
            self.add_error(name, _NEEDS_A_CHOICE if is_link else _NEEDS_A_NUMBER)
        if self.errors:
            return
        change = self.instance.build_change(question.cleaned_data["changed_on"], self._new_values)
        try:
            change.full_clean()
        except ValidationError as error:
            question.add_error("changed_on", error.messages)
            return
        for conflict in change.find_conflicts([change]):
            question.add_error("changed_on", str(conflict.message))
        self.change = change

    def is_valid(self) -> bool:
        return super().is_valid() and (self.question is None or self.question.is_valid())


class DatedChangeForm(FactForm):
    """This form adds or corrects a dated change. What is left empty does not change."""

    emptied = forms.MultipleChoiceField(
        label=_("Empty from that day"), required=False, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        change = self.instance
        for field in change.changeable_fields():
            if isinstance(field, models.BooleanField):
                choices = [("unknown", NO_CHANGE), ("true", _("Yes")), ("false", _("No"))]
                self.fields[field.name].widget.choices = choices
        clearable = list_clearable_fields(type(change))
        self.fields["emptied"].choices = [(it.name, capfirst(it.verbose_name)) for it in clearable]  # type: ignore[attr-defined]
        self.initial["emptied"] = [it.name for it in clearable if getattr(change, it.name) == ""]
        help_text = self.fields["changed_on"].help_text
        self.fields["changed_on"].help_text = format_lazy("{} {}", help_text, change.effect)

    def clean(self) -> dict[str, Any] | None:
        cleaned = super().clean()
        for field in self.instance.changeable_fields():
            is_emptied = field.name in self.cleaned_data.get("emptied", ())
            if self.cleaned_data.get(field.name, False) in (None, ""):
                self.cleaned_data[field.name] = "" if is_emptied else None
            elif is_emptied and field.name in self.cleaned_data:
                self.add_error(field.name, _("Give a value or empty it, but not both."))
        return cleaned


def list_clearable_fields(model: type[DatedChange]) -> list[Any]:
    """Return the texts that a change may empty, because the fact itself may leave them out."""
    originals = (model.subject_model()._meta.get_field(it.name) for it in model.changeable_fields())
    return [field for field in originals if isinstance(field, models.CharField) and field.blank]
