import re
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.core.cache import cache
from django.db import OperationalError
from django.test import Client
from django.utils import timezone
from django_otp.oath import hotp, totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from quotepart.core.models import Job, Preferences, User
from quotepart.core.tasks import tick
from tests.support import page_text

PASSWORD = "a long enough phrase"


@pytest.fixture
def user(db):
    cache.clear()
    return User.objects.create_user("ana", "ana@example.org", PASSWORD, role="clerk")


def log_in(password=PASSWORD):
    browser = Client(headers={"Accept-Language": "en"})
    browser.answer = browser.post("/login/", {"username": "ana", "password": password}, follow=True)
    return browser


def is_in(browser):
    return browser.get("/billing/party/").status_code == 200


def send_code(browser, drift=0, query=""):
    TOTPDevice.objects.update(throttling_failure_count=0)
    code = totp(TOTPDevice.objects.get().bin_key, drift=drift)
    return browser.post(f"/second-factor/{query}", {"code": f"{code:06}"})


def reset_by(administrator, user):
    form = {"username": "ana", "role": "clerk", "is_active": "on", "lets_back_in": "on"}
    administrator.post(user.get_absolute_url(), form)


def test_five_failures_lock_the_name_out_until_an_administrator_resets_it(user, sign_in):
    for _failure in range(5):
        log_in("wrong")
    browser = log_in()
    assert ("Too many failed sign-ins" in browser.answer.text, is_in(browser)) == (True, False)
    reset_by(sign_in("administrator"), user)
    assert is_in(log_in())


def test_a_code_is_asked_once_an_app_is_set_up_and_serves_once(user, sign_in):
    first = log_in()
    assert "Scan this" in page_text(first.get("/second-factor/"))
    assert is_in(log_in()), "an app that was never confirmed asks for nothing"
    send_code(first)
    second = log_in()
    assert not is_in(second)
    assert 'id="secret"' not in second.get("/second-factor/").text
    device = TOTPDevice.objects.get()
    used = hotp(device.bin_key, device.last_t)
    assert second.post("/second-factor/", {"code": f"{used:06}"}).context["form"].errors
    assert not is_in(second)
    send_code(second, drift=1)
    assert is_in(second)
    reset_by(sign_in("administrator"), user)
    assert is_in(log_in())


def test_an_administrator_can_require_it_of_everyone(user):
    Preferences.objects.create(requires_second_factor=True)
    browser = log_in()
    refused = browser.post("/billing/party/add/", {"reference": "A", "name": "A"})
    assert refused.url == "/second-factor/?next=/billing/party/add/"
    send_code(browser)
    send_code(browser, drift=1)
    assert (is_in(browser), TOTPDevice.objects.count()) == (True, 1)


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [("/billing/party/", "/billing/party/"), ("//example.org/", "/"), ("nowhere", "/")],
)
def test_the_code_leads_back_to_a_page_of_ours_only(user, wanted, reached):
    Preferences.objects.create(requires_second_factor=True)
    assert send_code(log_in(), query=f"?next={wanted}").url == reached


def test_a_forgotten_password_is_reset_by_a_link_that_serves_once(user, client, mailoutbox):
    assert "/password-reset/" in client.get("/login/").text
    for address in ("ana@example.org", "ana@example.org", "nobody@example.org"):
        assert client.post("/password-reset/", {"email": address}).url == "?sent"
    for _failure in range(5):
        log_in("wrong")
    (mail,) = mailoutbox
    link = re.search(r"http://127.0.0.1:8000(/\S+)", mail.body)[1]
    client.post(
        client.get(link).url,
        dict.fromkeys(("new_password1", "new_password2"), "another long phrase"),
    )
    assert (is_in(log_in()), is_in(log_in("another long phrase"))) == (False, True)
    assert "This link was used" in page_text(log_in("wrong").get(link))


def test_a_session_ends_after_ten_hours(user):
    browser = log_in()
    assert Session.objects.get().expire_date <= timezone.now() + timedelta(hours=10)
    Session.objects.update(expire_date=timezone.now())
    assert not is_in(browser)


def test_pages_may_load_nothing_from_elsewhere(user, client):
    assert client.get("/login/")["Content-Security-Policy"].startswith("default-src 'self';")


def test_health_waits_for_the_schedule(user, client):
    answer = client.get("/health/")
    assert (answer.status_code, answer.json()) == (
        503,
        {"database": True, "files": True, "schedule": False, "long_jobs": True},
    )
    tick()
    assert client.get("/health/").status_code == 200
    Job.objects.create(kind="issue", sent_at=timezone.now())
    Job.objects.update(created_at=timezone.now() - timedelta(minutes=3))
    assert not client.get("/health/").json()["long_jobs"]


def test_a_busy_database_is_explained(clerk, monkeypatch):
    def busy(*arguments, **options):
        raise OperationalError("database is locked")

    monkeypatch.setattr("quotepart.billing.models.Party.save", busy)
    answer = clerk.post("/billing/party/add/", {"reference": "A", "name": "A"})
    assert (answer.status_code, "Nothing was saved" in answer.text) == (503, True)
    monkeypatch.setattr("quotepart.core.auth.middleware.needs_code", busy)
    assert clerk.get("/").status_code == 503
