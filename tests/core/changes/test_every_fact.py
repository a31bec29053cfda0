"""What the mechanism needs from each fact that changes from a day on, whichever app adds it."""

from datetime import date

import pytest
from django.apps import apps
from django.contrib import admin

from quotepart.core.admin.change_forms import ChangeableForm
from quotepart.core.models import Changeable

CHANGEABLES = [model for model in apps.get_models() if issubclass(model, Changeable)]


@pytest.mark.parametrize("model", CHANGEABLES, ids=lambda model: model._meta.label)
def test_its_form_asks_what_an_edit_means(model):
    assert issubclass(admin.site.get_model_admin(model).form, ChangeableForm)


def check_that_none_can_start_after_its_changes():
    """`test_product` runs this on the demo, which has a fact of each kind and is slow to load."""
    for model in CHANGEABLES:
        fact = model._default_manager.exclude(**{model.start_field: None}).first()
        fact._proposed_changes = [model.change_model()(subject=fact, changed_on=date(1990, 1, 1))]
        causes = [str(conflict.message) for conflict in model.find_conflicts([fact])]
        assert any("after its change of 01/01/1990" in cause for cause in causes), model
