"""This module installs the triggers by which the database refuses to change what was issued.

They are installed after each `migrate` and not by a migration, because SQLite drops a table's
triggers whenever a later migration rebuilds that table.
"""

from typing import Any, NamedTuple

from django.db import DEFAULT_DB_ALIAS, connections, transaction

MESSAGE = "Issued documents cannot be changed"


class Guard(NamedTuple):
    table: str
    event: str
    refuses_when: str = "TRUE"

    @property
    def name(self) -> str:
        return f"frozen_{self.table}_{self.event.lower()}"


def _row_exists(table: str, condition: str = "id = NEW.id") -> str:
    """Return the SQL condition that a matching row exists.

    Inserts need such a guard, because SQLite's INSERT OR REPLACE deletes the row in its way without
    firing any trigger.
    """
    return f"EXISTS (SELECT 1 FROM {table} WHERE {condition})"


_JOINS_SEALED_DOCUMENT = _row_exists("billing_document", "id = NEW.document_id AND is_sealed")
_REPLACES_ISSUED_CHARGE = _row_exists("billing_charge", "id = NEW.id AND line_id IS NOT NULL")
_ITEMISES_ISSUED_CHARGE = _row_exists(
    "billing_charge", "id = NEW.charge_id AND line_id IS NOT NULL"
)
_JOINS_SEALED_LINE = (
    "EXISTS (SELECT 1 FROM billing_line AS line JOIN billing_document AS document "
    "ON document.id = line.document_id WHERE line.id = NEW.line_id AND document.is_sealed)"
)

# Other apps add their own guards to this list.
DATABASE_GUARDS = [
    Guard(
        "billing_document",
        "INSERT",
        _row_exists("billing_document", "id = NEW.id OR number = NEW.number"),
    ),
    Guard("billing_document", "UPDATE", "OLD.is_sealed"),
    Guard("billing_document", "DELETE"),
    Guard("billing_line", "INSERT", f"{_JOINS_SEALED_DOCUMENT} OR {_row_exists('billing_line')}"),
    Guard("billing_line", "UPDATE"),
    Guard("billing_line", "DELETE"),
    Guard(
        "billing_charge",
        "INSERT",
        f"{_JOINS_SEALED_LINE} OR {_REPLACES_ISSUED_CHARGE}",
    ),
    Guard("billing_charge", "UPDATE", f"OLD.line_id IS NOT NULL OR {_JOINS_SEALED_LINE}"),
    Guard("billing_charge", "DELETE", "OLD.line_id IS NOT NULL"),
    Guard(
        "billing_documentfile",
        "INSERT",
        _row_exists(
            "billing_documentfile",
            "id = NEW.id OR (document_id = NEW.document_id AND role = NEW.role)",
        ),
    ),
    Guard(
        "billing_itemisation",
        "INSERT",
        f"{_ITEMISES_ISSUED_CHARGE} OR {_row_exists('billing_itemisation')}",
    ),
    Guard("billing_itemisation", "UPDATE"),
    Guard("billing_itemisation", "DELETE"),
    Guard("billing_documentfile", "UPDATE"),
    Guard("billing_documentfile", "DELETE"),
    Guard("core_action", "UPDATE"),
    Guard("core_action", "DELETE"),
]


def before_migrations(using: str, plan: Any, **_signal: Any) -> None:
    if plan:
        thaw(using)


def after_migrations(using: str, **_signal: Any) -> None:
    freeze(using)


def freeze(using: str = DEFAULT_DB_ALIAS) -> None:
    """Install the triggers that are missing."""
    connection = connections[using]
    tables = connection.introspection.table_names()
    with transaction.atomic(using), connection.cursor() as cursor:
        for guard in find_missing_guards(using):
            if guard.table in tables:
                create = (
                    _write_sqlite_trigger
                    if connection.vendor == "sqlite"
                    else _write_postgresql_trigger
                )
                cursor.execute(create(guard))


def thaw(using: str = DEFAULT_DB_ALIAS) -> None:
    """Drop every trigger, so that migrations can change the tables."""
    connection = connections[using]
    drop = (
        "TRIGGER IF EXISTS {}" if connection.vendor == "sqlite" else "FUNCTION IF EXISTS {} CASCADE"
    )
    with connection.cursor() as cursor:
        for guard in _list_guards(using):
            cursor.execute(f"DROP {drop.format(guard.name)}")


def find_missing_guards(using: str = DEFAULT_DB_ALIAS) -> list[Guard]:
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        else:
            cursor.execute("SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D'")
        installed = {name for (name,) in cursor.fetchall()}
    return [guard for guard in _list_guards(using) if guard.name not in installed]


def _list_guards(using: str) -> list[Guard]:
    if connections[using].vendor == "sqlite":
        return list(DATABASE_GUARDS)
    tables = sorted({guard.table for guard in DATABASE_GUARDS})
    return [*DATABASE_GUARDS, *(Guard(table, "TRUNCATE") for table in tables)]


def _write_sqlite_trigger(guard: Guard) -> str:
    return (
        f"CREATE TRIGGER {guard.name} BEFORE {guard.event} ON {guard.table} "
        f"WHEN {guard.refuses_when} BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"
    )


def _write_postgresql_trigger(guard: Guard) -> str:
    each = "STATEMENT" if guard.event == "TRUNCATE" else "ROW"
    return f"""
        CREATE OR REPLACE FUNCTION {guard.name}() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            IF {guard.refuses_when} THEN
                RAISE integrity_constraint_violation USING MESSAGE = '{MESSAGE}';
            END IF;
            RETURN {"OLD" if guard.event == "DELETE" else "NEW"};
        END $$;
        CREATE OR REPLACE TRIGGER {guard.name} BEFORE {guard.event} ON {guard.table}
        FOR EACH {each} EXECUTE FUNCTION {guard.name}()
    """
