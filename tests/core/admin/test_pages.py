"""Forms, history, users and languages."""

import re

from django.contrib.auth import authenticate
from django.test import RequestFactory

from quotepart.billing.models import Party
from quotepart.core.models import User
from tests.support import form_errors, load, page_text


def test_history_shows_who_when_and_the_old_value(clerk):
    url = clerk.post("/billing/party/add/", {"reference": "A", "name": "Before"}).url
    clerk.post(f"{url}change/", {"reference": "A", "name": "After"})
    text = page_text(clerk.get(f"{url}history/"))
    assert re.search(
        r"\d\d/\d\d/\d{4} \d\d:\d\d clerk After Modification Name Before → After", text
    )

    clerk.post(f"{url}delete/", {"post": "yes"})
    assert "clerk After Removal" in page_text(clerk.get("/billing/party/history/"))


def test_an_edit_does_not_overwrite_one_made_meanwhile(office, clerk):
    party = Party.objects.get(reference="A")
    url = f"{party.get_absolute_url()}change/"
    version = re.search(r'name="_version" value="(\d+)"', clerk.get(url).text)[1]
    edit = {"reference": "A", "_version": version}
    assert clerk.post(url, edit | {"name": "First"}).status_code == 302
    assert "Someone changed" in form_errors(clerk.post(url, edit | {"name": "Second"}))["__all__"]
    assert Party.objects.get(pk=party.pk).name == "First"


def test_a_typed_reference_is_stored_as_an_imported_one_would_be(clerk):
    clerk.post("/billing/party/add/", {"reference": "X  Y", "name": "N"})
    assert "1 unchanged" in load(parties="reference,name\nX  Y,N").out


def test_pages_follow_the_browser_and_default_to_french(sign_in):
    assert "Documents to issue" in page_text(sign_in("viewer", "en-GB").get("/"))
    assert "Documents à émettre" in page_text(sign_in("viewer", "de").get("/"))


def test_an_administrator_adds_a_user_who_can_sign_in(sign_in):
    password = "a long enough phrase"
    user = {"username": "new", "role": "clerk", "password1": password, "password2": password}
    sign_in("administrator").post("/core/user/add/", user)
    assert authenticate(RequestFactory().get("/"), username="new", password=password).is_clerk


def test_the_last_administrator_cannot_step_down(sign_in):
    administrator = sign_in("administrator")
    url = administrator.user.get_absolute_url()
    demoted = {"username": "administrator", "role": "clerk", "is_active": "on"}
    assert "last administrator" in form_errors(administrator.post(url, demoted))["__all__"]
    User.objects.create_superuser("other")
    assert administrator.post(url, demoted).status_code == 302
