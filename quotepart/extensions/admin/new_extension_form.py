"""This module holds the form that records an extension, or a reinforcement, with its funder."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from quotepart.core.admin.fact_form import FactForm
from quotepart.core.admin.pages import site
from quotepart.core.facts.edits import save_fact
from quotepart.core.models import User
from quotepart.extensions.models import Connection, Extension
from quotepart.extensions.trees import Trees, load_linked_extensions

# The form has these fields of a connection, with a prefix that keeps them from the extension's.
_PREFIX = "funder_"
_FUNDER_FIELDS = ("party", "reference", "category", "power_kva", "connected_on", "standalone_cost")
_CONNECTED = "connected_funder"


class NewExtensionForm(FactForm):
    """This form also checks and saves the funder's connection.

    The funder may be left out, and recorded later.
    """

    funder: Connection | None = None

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_valid():
            return
        try:
            self.funder = self._read_funder()
        except ValidationError as error:
            for name, causes in error.error_dict.items():
                self.add_error(self._find_field(name), ValidationError(causes))
        if self.funder:
            for conflict in Trees.load_for([self.instance, self.funder]).find_conflicts():
                self.add_error(self._find_field(conflict.field), str(conflict.message))

    def save_funder(self, user: User) -> None:
        """Save the funder, if there is one. The extension must have been saved first."""
        if self.funder:
            link = "funded_reinforcement" if self.funder.pk else "extension"
            # The link was made before the extension had an id.
            setattr(self.funder, link, self.instance)
            save_fact(self.funder, user)

    def _find_field(self, name: str) -> str | None:
        """Return the field that shows an error about that field of the funder's connection."""
        if self.cleaned_data.get(_CONNECTED):
            return _CONNECTED
        return _PREFIX + name if name in _FUNDER_FIELDS else None

    def _read_funder(self) -> Connection | None:
        typed = {name: self.cleaned_data[_PREFIX + name] for name in _FUNDER_FIELDS}
        # The reference is proposed, so it does not show that a funder was meant.
        is_typed = any(typed[name] not in (None, "") for name in typed if name != "reference")
        if connected := self.cleaned_data.get(_CONNECTED):
            if is_typed:
                cause = _("Choose a connected customer or enter a new one, but not both.")
                raise ValidationError({"party": cause})
            connected.funded_reinforcement = self.instance
            return connected
        if not is_typed:
            return None
        if missing := [name for name in ("party", "reference", "category") if not typed[name]]:
            raise ValidationError(dict.fromkeys(missing, _("The funder needs this field.")))
        typed["connected_on"] = typed["connected_on"] or self.instance.completed_on
        funder = Connection(**typed, extension=self.instance, funds_extension=True)
        funder.full_clean(exclude=["extension"])
        return funder


def list_funder_fields(reinforced: Extension | None) -> list[str]:
    names = [_PREFIX + name for name in _FUNDER_FIELDS]
    return [_CONNECTED, *names] if reinforced else names


def build_form(request: HttpRequest, reinforced: Extension | None) -> type[NewExtensionForm]:
    """Return the form, with the funder's fields as the form of a connection draws them."""
    pages: Any = site.get_model_admin(Connection)
    fields = {
        name: pages.formfield_for_dbfield(Connection._meta.get_field(name), request, required=False)
        for name in _FUNDER_FIELDS
    }
    fields["reference"].label = _("Reference of its connection")
    fields["reference"].initial = pages.get_changeform_initial_data(request)["reference"]
    fields["connected_on"].help_text = _("Leave empty for the day of completion.")
    declared = {_PREFIX + name: field for name, field in fields.items()}
    if reinforced:
        declared[_CONNECTED] = _build_connected_funder_field(reinforced)
    return type(NewExtensionForm.__name__, (NewExtensionForm,), declared)


class _ConnectionChoice(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj} · {obj.as_of(timezone.localdate()).party}"


def _build_connected_funder_field(reinforced: Extension) -> forms.Field:
    in_tree = Connection.objects.filter(extension__in=load_linked_extensions([reinforced.pk]))
    return _ConnectionChoice(
        in_tree.filter(funded_reinforcement=None).select_related("party").order_by("reference"),
        label=_("Customer already connected"),
        help_text=_(
            "It pays nothing more for the extension. For a new customer, fill in the rest."
        ),
        empty_label=_("No, a new customer"),
        required=False,
        widget=UnfoldAdminSelectWidget,
    )
