import pytest
from django.core.cache import cache
from django.test import Client
from django.utils import timezone, translation
from hypothesis import HealthCheck, is_hypothesis_test
from hypothesis import settings as hypothesis_settings

from quotepart.core import demo
from quotepart.core.models import Job, Upload, User
from quotepart.core.roles import Role
from tests.pdf_cache import reuse_pdfs
from tests.support import ISSUER, PARTIES, load

hypothesis_settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
hypothesis_settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Mark the tests that CI need not run again on PostgreSQL.

    Those are the tests that use no database, and those that try the same queries on more inputs:
    property tests, and all but the first row of a table. Each worked case runs on both.
    """
    seen = set()
    for item in items:
        starts_the_product = {"live", "upgrade"} & set(item.path.parts)
        uses_a_database = {"db", "transactional_db"} & set(item.fixturenames)
        if not (starts_the_product or uses_a_database or item.get_closest_marker("django_db")):
            item.add_marker("database_independent")
        if item.get_closest_marker("database_independent") or item.path.name == "test_cases.py":
            continue
        if item.function in seen or is_hypothesis_test(item.function):
            item.add_marker("database_independent")
        seen.add(item.function)


@pytest.fixture(autouse=True)
def _english_in_an_empty_folder(settings, tmp_path, monkeypatch):
    settings.MEDIA_ROOT = tmp_path / "home"
    monkeypatch.setenv("LANGUAGE", "en")
    cache.clear()
    with translation.override("en"):
        yield
    timezone.deactivate()


@pytest.fixture(autouse=True)
def _each_pdf_laid_out_once(monkeypatch):
    reuse_pdfs(monkeypatch)


@pytest.fixture
def sign_in(db):
    def browser_of(role, language="en", username=None):
        user, _ = User.objects.get_or_create(username=username or role, role=role)
        client = Client(headers={"Accept-Language": language})
        client.force_login(user)
        client.user = user
        return client

    return browser_of


@pytest.fixture
def viewer(sign_in):
    return sign_in(Role.VIEWER)


@pytest.fixture
def clerk(sign_in):
    return sign_in(Role.CLERK)


@pytest.fixture
def manager(sign_in):
    return sign_in(Role.MANAGER)


@pytest.fixture
def office(db):
    """An issuer, and the parties A, B, C and D."""
    load(issuer=ISSUER, parties=PARTIES)


@pytest.fixture
def street(office):
    """An extension that A funded. B joined it a year later, and owes A 4,000 €."""
    load(
        extensions="""
            reference,length_m,cost,currency,completed_on
            X,100,10000,EUR,2020-01-01
        """,
        connections="""
            reference,party,extension,connected_on,category,funds_extension
            R-A,A,X,2020-01-01,domestic,yes
            R-B,B,X,2021-01-01,domestic,no
        """,
    )


@pytest.fixture
def sample(db):
    """The demo, with a failed job and an upload."""
    demo.load_once()
    job = Job.objects.create(kind="issue", status="failed", sent_at="2020-01-01T00:00Z")
    Upload.objects.create(files=[], sent_by=User.objects.first(), job=job)
