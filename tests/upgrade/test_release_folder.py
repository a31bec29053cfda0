"""What a release stored is whole after the upgrade."""

import csv
import hashlib
import io
import json
import sqlite3
from contextlib import closing

from tests.live.conftest import database
from tests.live.installation import Installation
from tests.upgrade.conftest import list_stored_files

# Each script does all its work in one process, since starting one takes seconds.
EXPORT_ALL = """
import io, json
from django.core.management import call_command
exports = {name: io.StringIO() for name in %r}
for name, out in exports.items():
    call_command("export", *name.split(), stdout=out)
print(json.dumps({name: out.getvalue() for name, out in exports.items()}))
"""
OPEN_PAGES = """
import json
from django.contrib import admin
from django.db import transaction
from django.test import Client
from django.urls import reverse
urls = list(%r)
for model in admin.site._registry:
    urls.append(reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist"))
    if hasattr(model, "get_absolute_url"):
        rows = list(model._default_manager.order_by("pk"))
        is_each_a_case = model.__name__ in ("Party", "Engagement", "SepaFile")
        urls += [row.get_absolute_url() for row in (rows if is_each_a_case else rows[-1:])]
with transaction.atomic():
    browser = Client(headers={"Host": "localhost"}, raise_request_exception=False)
    browser.force_login(User.objects.get(username="administrator"))
    pages = {url: browser.get(url, follow=True) for url in urls}
    transaction.set_rollback(True)
print(json.dumps({url: [it.status_code, it.request["PATH_INFO"]] for url, it in pages.items()}))
"""
TRY_TO_TAMPER = """
import json
from django.db import IntegrityError, connection, transaction
refused = []
for statement in %r:
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(statement)
            transaction.set_rollback(True)
    except IntegrityError as error:
        refused += [statement] if "cannot be changed" in str(error) else []
print(json.dumps(refused))
"""
# The release left these columns of the FEC empty.
FILLED_SINCE = ("EcritureLet", "DateLet", "Montantdevise", "Idevise")
MAIN_PAGES = (
    *("/", "/approvals/", "/billing/document/drafts/", "/payments/sepafile/prepare/"),
    *("/payments/balance/aged/", "/payments/reminder/overdue/", "/payments/delivery/unsent/"),
)


def read_rows(name, text):
    delimiter = "\t" if name.startswith("fec") else ","
    return list(csv.DictReader(io.StringIO(text), delimiter=delimiter))


def hash_file(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def test_the_archive_holds_no_secret_key(release):
    assert not list(release.rglob("secret_key"))


def test_every_exported_value_is_unchanged(upgraded, released_exports):
    """A later version may add columns."""
    exports = json.loads(upgraded.python(EXPORT_ALL % list(released_exports)))
    assert len(exports) >= 10
    for name, text in released_exports.items():
        before, after = read_rows(name, text), read_rows(name, exports[name])
        assert before, name
        for old, new in zip(before, after, strict=True):
            kept = {key: value for key, value in old.items() if value or key not in FILLED_SINCE}
            assert {key: new[key] for key in kept} == kept, name


def test_every_stored_file_is_unchanged(upgraded, release):
    files = list_stored_files(release / "home")
    assert {name.partition("/")[0] for name in files} == {"documents", "logos", "outbox"}
    for name, path in files.items():
        assert hash_file(upgraded.home / name) == hash_file(path), name


def test_the_letters_and_sepa_files_in_the_database_are_unchanged(upgraded, release):
    query = "SELECT content FROM payments_sepafile UNION ALL SELECT content FROM payments_reminder"
    with closing(sqlite3.connect(release / "home" / "quotepart.sqlite3")) as database:
        before = [hashlib.sha256(content).hexdigest() for (content,) in database.execute(query)]
    after = upgraded.python(
        "import hashlib\n"
        "for row in [*SepaFile.objects.all(), *Reminder.objects.all()]:\n"
        "    print(hashlib.sha256(row.content).hexdigest())"
    )
    assert len(before) == 4
    assert sorted(after.split()) == sorted(before)


def test_the_audit_passes(upgraded):
    audit = upgraded.attempt("audit")
    assert audit.returncode == 0, audit.stdout + audit.stderr


def test_the_triggers_still_protect_what_was_issued(upgraded):
    statements = [
        "UPDATE billing_document SET total = total + 1",
        "UPDATE billing_line SET amount = amount + 1",
        "UPDATE billing_charge SET amount = amount + 1",
        "DELETE FROM billing_documentfile",
        "UPDATE payments_payment SET amount = amount + 1",
        "DELETE FROM payments_allocation",
        "UPDATE payments_sepafile SET total = total + 1",
        "UPDATE payments_reminder SET amount = amount + 1",
    ]
    assert json.loads(upgraded.python(TRY_TO_TAMPER % statements)) == statements


def test_the_pages_open(upgraded):
    pages = json.loads(upgraded.python(OPEN_PAGES % (MAIN_PAGES,)))
    assert len(pages) > 80
    assert {url: status for url, (status, _path) in pages.items() if status != 200} == {}
    assert "/login/" not in {path for _status, path in pages.values()}


DESCRIBE_TABLES = """
import json
from django.db import connection
def describe(cursor, table):
    columns = connection.introspection.get_table_description(cursor, table)
    constraints = connection.introspection.get_constraints(cursor, table).values()
    kinds = ("columns", "primary_key", "unique", "foreign_key", "check", "index")
    return [
        sorted([it.name, str(it.type_code), it.null_ok] for it in columns),
        sorted({json.dumps([it.get(kind) or None for kind in kinds]) for it in constraints}),
    ]
with connection.cursor() as cursor:
    print(json.dumps({it: describe(cursor, it) for it in connection.introspection.table_names()}))
"""


def test_a_new_installation_has_the_tables_that_the_migrations_give(upgraded, tmp_path):
    with database() as environment, Installation(tmp_path / "data", environment) as new:
        new.run("migrate")
        made, migrated = (
            json.loads(it.python(f"exec({DESCRIBE_TABLES!r}, {{}})")) for it in (new, upgraded)
        )
    assert "billing_document" in made
    # Django's own migration gives this table, which nothing uses, a wider id than its model does.
    del made["auth_group_permissions"], migrated["auth_group_permissions"]
    assert made == migrated
