"""Real processes on loopback. With DATABASE_URL and REDIS_URL set, they use those services."""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.live.installation import PATIENCE, Installation


@contextmanager
def database(template="template1"):
    if not (server := os.environ.get("DATABASE_URL")):
        yield {}
        return
    name = f"test_quotepart_{uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        yield {"DATABASE_URL": urlsplit(server)._replace(path=f"/{name}").geturl()}
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    """Migrated once, to be copied by each test."""
    home = tmp_path_factory.mktemp("original") / "data"
    with database() as environment, Installation(home, environment) as installation:
        installation.run("migrate")
        yield installation


@pytest.fixture
def product(tmp_path, original):
    """With a database and a Redis number that no other test uses."""
    home = shutil.copytree(original.home, tmp_path / "data")
    with database(original.environment.get("DATABASE_URL", "").rpartition("/")[2]) as environment:
        if redis := os.environ.get("REDIS_URL"):
            number = 15 - int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
            environment["REDIS_URL"] = urlsplit(redis)._replace(path=f"/{number}").geturl()
        with Installation(home, environment) as installation:
            yield installation


@pytest.fixture
def page():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    chromium = next(filter(None, map(shutil.which, names)), None)
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(locale="fr-FR", viewport={"width": 1400, "height": 1000})
        page.set_default_timeout(PATIENCE * 1000)
        errors = []
        page.on("pageerror", lambda error: errors.append(error))
        yield page
        browser.close()
    assert errors == []
