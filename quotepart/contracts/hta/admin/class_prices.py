"""This module shows a box for each time class, where a grid stores one text: 4.88/4.67/4.40."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.rules.calendar import CLASS_NAMES
from quotepart.core.text import reads_french

# Documents name the classes in French. Pages use the reader's language.
CLASS_LABELS = {
    "Toutes heures": _("All hours"),
    "Pointe": _("Peak"),
    "Pointe mobile": _("Mobile peak"),
    "Heures pleines d’hiver": _("Winter, full hours"),
    "Heures creuses d’hiver": _("Winter, off-peak hours"),
    "Heures pleines d’été": _("Summer, full hours"),
    "Heures creuses d’été": _("Summer, off-peak hours"),
    "Heures pleines de mars et novembre": _("March and November, full hours"),
    "Heures creuses de mars et novembre": _("March and November, off-peak hours"),
    "Juillet et août": _("July and August"),
}
_MOST_CLASSES = max(map(len, CLASS_NAMES.values()))


class ClassPricesInput(forms.Widget):
    """This renders the boxes of every structure, and CSS shows those of the chosen one."""

    template_name = "hta/class_prices.html"

    class Media:
        css = {"all": ["quotepart/class_prices.css"]}

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        text = value or ""
        values = (text.replace(".", ",") if reads_french() else text).split("/")
        boxes = [
            {
                "value": values[index] if index < len(values) else "",
                "labels": {
                    structure: CLASS_LABELS[names[index]]
                    for structure, names in CLASS_NAMES.items()
                    if index < len(names)
                },
            }
            for index in range(_MOST_CLASSES)
        ]
        return super().get_context(name, value, attrs) | {"boxes": boxes}

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> str:
        # Scripts may send the whole list under the field's own name, as an import does.
        if name in data:
            return data[name]
        count = len(CLASS_NAMES.get(data.get("structure", ""), range(_MOST_CLASSES)))
        values = [data.get(f"{name}_{index}", "").strip() for index in range(count)]
        return "/".join(values) if any(values) else ""

    def value_omitted_from_data(self, data: Mapping[str, Any], files: Any, name: str) -> bool:
        return name not in data and f"{name}_0" not in data

    def id_for_label(self, id_: str) -> str:
        return f"{id_}_0"


class ClassPricesField(forms.CharField):
    widget = ClassPricesInput

    def validate(self, value: str) -> None:
        super().validate(value)
        if value and "" in value.split("/"):
            raise ValidationError(_("Give a value for each class."))
