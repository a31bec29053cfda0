"""Every route, for a stranger and for each role."""

import re

import pytest
from django.apps import apps
from django.contrib import admin
from django.test import Client
from django.urls import get_resolver

from quotepart.billing.models import Document, Party
from quotepart.core.admin.pages import PagesAdmin
from quotepart.core.auth import password_reset
from quotepart.core.models import Job, User
from quotepart.core.roles import Role
from tests.support import bill, export, page_text

# Who may open a page, if not everyone. Nobody may open the forms of any other model.
EDITORS = {
    "billing/party": Role.CLERK,
    "billing/issuer": Role.MANAGER,
    "billing/taxsetting": Role.MANAGER,
    "billing/foreigntreatment": Role.MANAGER,
    "core/preferences": Role.ADMINISTRATOR,
    "core/user": Role.ADMINISTRATOR,
    **dict.fromkeys(
        ("ftth/offer", "ftth/price", "ftth/indexvalue", "ftth/indexation"), Role.MANAGER
    ),
    **{
        f"ftth/{name}": Role.CLERK
        for name in ("zone", "pm", "site", "engagement", "line", "link", "service", "serviceshare")
    },
    **dict.fromkeys(("ftth/pmchange", "ftth/sitechange", "ftth/linechange"), Role.CLERK),
    **dict.fromkeys(("ftth/pmavailability", "ftth/siteavailability"), Role.CLERK),
    **dict.fromkeys(("hta/tariff", "hta/indexvalue", "hta/ending", "hta/suspension"), Role.MANAGER),
    **{
        f"hta/{name}": Role.CLERK
        for name in (
            "contract",
            "contractchange",
            "outage",
            "reactivereading",
            "supplement",
            "peakday",
        )
    },
    **{f"hta/{name}": Role.CLERK for name in ("amendment", "supply", "commitment", "dip", "claim")},
    **dict.fromkeys(("levy/year", "gas/tariff"), Role.MANAGER),
    **{f"levy/{name}": Role.CLERK for name in ("point", "supply", "announcement", "peak")},
    **dict.fromkeys(("gas/contract", "gas/reading"), Role.CLERK),
    **dict.fromkeys(("gas/contractchange", "levy/pointchange"), Role.CLERK),
    **{f"payments/{name}": Role.CLERK for name in ("payment", "agreement", "mandate", "euribor")},
    **dict.fromkeys(("payments/lateterms", "payments/waiver", "hta/limitation"), Role.MANAGER),
    "manual/manualcharge": Role.CLERK,
    "manual/catalogueitem": Role.MANAGER,
    "metering/correction": Role.CLERK,
    "extensions/connection": Role.CLERK,
    "extensions/connectionchange": Role.CLERK,
    "extensions/domesticpower": Role.MANAGER,
    "extensions/extension": Role.CLERK,
}
READERS = {
    "core/user": Role.ADMINISTRATOR,
    "core/upload": Role.CLERK,
    "payments/sepafile": Role.CLERK,
}
# Who may open the page of an action, by the end of its address.
ACTORS = {
    r"undo-split/|closing/new/|paymentplan/\d+/end/": Role.MANAGER,
    r"pay-out/|split/|rebilling/mistaxed/|dispute/\d+/close/": Role.CLERK,
    r"(rebilling|writeoff)/document/\d+/|(merger/party|dispute/open|propose)/\d+/": Role.CLERK,
}
NEVER_DELETED = {"billing/issuer", "core/user", "payments/payment"}


def addresses():
    # These routes take the id of a party or of a document, and not one of their own model.
    others = dict.fromkeys(("statement", "party"), Party.objects.first().pk)
    others |= dict.fromkeys(("document", "open", "propose"), Document.objects.first().pk)
    for model, model_admin in admin.site._registry.items():
        assert isinstance(model_admin, PagesAdmin)
        area = f"{model._meta.app_label}/{model._meta.model_name}"
        # What is signed can no longer be edited, whatever the role.
        rows = model.objects.filter(is_signed=False) if area == "hta/amendment" else model.objects
        pk = rows.order_by("pk").values_list("pk", flat=True).last()
        for route in model_admin.get_urls():
            pattern = str(route.pattern)
            shown = others.get(pattern.partition("/<int:")[0], pk)
            if shown or not re.search("<(int:pk|path:object_id|id)>", pattern):
                tail = re.sub("<[^>]+>", str(shown), pattern.replace("<slug:name>", "parties"))
                yield area, pattern, f"/{area}/{tail}"


@pytest.mark.database_independent
def test_every_route_checks_who_asks(sample, sign_in):
    clients = {role: sign_in(role) for role in Role}
    routes = list(addresses())
    assert {area for area, _pattern, _url in routes} >= {*EDITORS, *READERS}
    for area, pattern, url in routes:
        for send in (Client().get, Client().post):
            assert send(url).url.startswith("/login/"), url
        for role, client in clients.items():
            actors = (actor for end, actor in ACTORS.items() if re.search(f"({end})$", url))
            may_read = role.includes(next(actors, READERS.get(area, Role.VIEWER)))
            may_edit = area in EDITORS and role.includes(EDITORS[area])
            if pattern.endswith(("add/", "change/", "delete/", "password/")):
                if pattern.endswith("delete/") and area in NEVER_DELETED:
                    may_edit = False
                if (area, pattern) == ("billing/issuer", "add/"):
                    may_edit = False  # there is one already
                send = client.get if may_edit else client.post
                assert send(url).status_code == (200 if may_edit else 403), (role, url)
            elif may_read:
                assert client.get(url, follow=True).status_code in (200, 405), (role, url)
            else:
                assert client.get(url, follow=True).status_code in (403, 405), (role, url)


def test_the_other_pages_are_closed_to_a_stranger(viewer):
    public = {"i18n/", "health/", "welcome/", "login/", "password-reset/"}
    patterns = [*get_resolver().url_patterns, *admin.site.get_urls(), *password_reset.urlpatterns]
    paths = {str(it.pattern) for it in patterns if re.fullmatch(r"[\w/-]+", str(it.pattern))}
    assert paths > {*public, "search/"}
    for path in paths - public:
        assert Client().get(f"/{path}", follow=True).request["PATH_INFO"] == "/login/", path


def test_only_a_manager_issues_or_retries_issuing(clerk, manager):
    job = Job.objects.create(kind="issue", status="failed", sent_at="2020-01-01T00:00Z")
    for url in ("/billing/document/drafts/issue/", f"/core/job/{job.pk}/retry/"):
        assert clerk.post(url).status_code == 403
        assert manager.post(url).status_code == 302


def test_the_menu_shows_only_what_the_role_may_open(sign_in):
    assert "Users" in page_text(sign_in(Role.ADMINISTRATOR).get("/"))
    assert "Users" not in page_text(sign_in(Role.MANAGER).get("/"))
    assert "Imports" not in page_text(sign_in(Role.VIEWER).get("/"))


def test_a_user_who_left_has_no_permission(db):
    user = User(username="gone", role=Role.ADMINISTRATOR, is_active=False)
    names = [f"{it._meta.app_label}.view_{it._meta.model_name}" for it in apps.get_models()]
    assert not any(map(user.has_perm, names))
    user.is_active = True
    assert user.has_perm("billing.view_party")


def test_stored_files_have_no_address(street, manager):
    bill()
    for path in (
        f"/{export('documents')[0]['file']}",
        "/documents/",
        "/secret_key",
        "/static/../secret_key",
        "/logos/",
    ):
        assert manager.get(path, follow=True).status_code == 404
