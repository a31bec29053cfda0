"""Drive a release as its users do, through its commands and pages.

This runs inside the release's process. It imports nothing of the product, whose modules may move.
"""

import csv
import io
import re
import tempfile
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from unittest.mock import patch

from django.apps import apps
from django.core.management import call_command
from django.test import Client
from django.utils import timezone


def set_day(day: str) -> AbstractContextManager[object]:
    """Move the clock to that day, for the length of a `with` block."""
    now = datetime.fromisoformat(day).replace(hour=10, tzinfo=UTC)
    return patch.object(timezone, "now", lambda: now)


def run(*arguments: str) -> str:
    output = io.StringIO()
    call_command(*arguments, stdout=output)
    return output.getvalue()


def import_files(**files: str) -> None:
    """Import each keyword as a CSV file of that name."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            rows = "\n".join(line.strip() for line in text.strip().splitlines())
            Path(folder, f"{name.replace('curve_', 'curve-')}.csv").write_text(rows, "utf-8")
        run("import_files", folder)


def bill() -> None:
    run("recompute")
    run("issue")


def list_documents(party: str) -> list[dict[str, str]]:
    rows = csv.DictReader(io.StringIO(run("export", "documents")))
    return [row for row in rows if row["party"] == party]


def pay_document(party: str, amount: str = "") -> None:
    """Import a bank line that settles the party's last document, or `amount` of it."""
    document = list_documents(party)[-1]
    line = f"{timezone.localdate()},{amount or document['total']},VIR {document['number']}"
    import_files(payments=f"paid_on,amount,label\n{line}")


def find(model: str, **lookup: Any) -> Any:
    return apps.get_model(model).objects.get(**lookup)


class Staff:
    """A user who works in the browser. Each method raises if the page refuses."""

    def __init__(self, username: str, role: str) -> None:
        self.user = apps.get_model("core.User").objects.create_user(username, role=role)

    def open_browser(self) -> Client:
        # A session would expire each time that the clock moves.
        browser = Client(headers={"Host": "localhost", "Accept-Language": "en"})
        browser.force_login(self.user)
        return browser

    def post(self, url: str, **values: Any) -> None:
        page = self.open_browser().post(url, {"_confirmed": "", **values}, follow=True)
        errors = re.findall(r'class="errorlist.*?</ul>', page.text, re.DOTALL)
        messages = page.wsgi_request._messages  # type: ignore[attr-defined]
        errors += [str(message) for message in messages if message.level_tag == "error"]
        if errors or page.status_code != 200 or not page.redirect_chain:
            raise RuntimeError(f"{url} answered {page.status_code}: {errors}")

    def press(self, fact: Any, button: str, **values: Any) -> None:
        version = fact.stored_version() if hasattr(fact, "stored_version") else ""
        self.post(f"{fact.get_absolute_url()}{button}/", version=version, **values)

    def change_iban(self, reference: str, iban: str) -> None:
        party = find("billing.Party", reference=reference)
        form = {name: value for name, value in party.snapshot().items() if value}
        self.press(party, "change", **form | {"iban": iban})

    def make_sepa_file(self, kind: str, *parties: str) -> Any:
        """Tick the rows of these parties on the SEPA page, and return the file."""
        page = self.open_browser().get("/payments/sepafile/prepare/").text
        section = page.partition(f'id="{kind}"')[2].partition("</form>")[0]
        offered = {
            token: find("payments.Balance", pk=token.partition(":")[0]).party.reference
            for token in re.findall(r'name="order" value="([^"]+)"', section)
        }
        if missing := set(parties) - set(offered.values()):
            raise RuntimeError(f"No {kind} is offered for {sorted(missing)}")
        ticked = [token for token, party in offered.items() if party in parties]
        self.post("/payments/sepafile/prepare/make/", type=kind, order=ticked)
        return apps.get_model("payments.SepaFile").objects.latest("pk")
