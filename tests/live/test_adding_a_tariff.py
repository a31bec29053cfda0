"""The example of `docs/adding-a-tariff.md`, installed as that page says."""

import ast
import csv
import io
import json
import re
import sys

import pytest

from tests.live.installation import ROOT, Installation

PAGE = ROOT / "docs" / "adding-a-tariff.md"
# A heading that names a file, and the first block of code under it.
FILE = re.compile(r"^### `(water/[^`]+)`$.*?^```\w+\n(.*?)^```$", re.MULTILINE | re.DOTALL)

# All the steps share one process, because each start costs seconds.
STEPS = """
import importlib
import json

from django.core.management import call_command
from django.test import Client

from quotepart.core import demo
from quotepart.core.models import User
from tests.support import page_text, run
from water.models import Contract, Price, Reading

run("makemigrations", "water")
importlib.invalidate_caches()
call_command("migrate", verbosity=0)
prices = [float(price.per_m3) for price in Price.objects.all()]

demo.load_once()
browser = Client(headers={"Host": "localhost", "Accept-Language": "en"})
browser.force_login(User.objects.get(username="manager"))
pages = {"home": page_text(browser.get("/"))}
for model in (Price, Contract, Reading):
    name, own = model._meta.model_name, model.objects.first().get_absolute_url()
    for address in (f"/water/{name}/", f"/water/{name}/add/"):
        page_text(browser.get(address))
    pages[name] = page_text(browser.get(own, follow=True))

run("audit")
exports = {name: run("export", name).out for name in ("documents", "charges")}
print(json.dumps({"prices": prices, "pages": pages, **exports}))
"""


def read_example():
    return dict(FILE.findall(PAGE.read_text(encoding="utf-8")))


def list_laundry_rows(exported):
    return [row for row in csv.DictReader(io.StringIO(exported)) if row["party"] == "LAVERIE"]


def test_the_example_imports_from_quotepart_only_through_the_api():
    sources = [code for name, code in read_example().items() if name.endswith(".py")]
    nodes = [node for code in sources for node in ast.walk(ast.parse(code))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {each.name for node in nodes if isinstance(node, ast.Import) for each in node.names}

    allowed = {"django", "water", *sys.stdlib_module_names}
    others = {name for name in modules if name.partition(".")[0] not in allowed}
    assert others == {"quotepart.billing.api"}


@pytest.mark.database_independent
def test_the_example_is_installed_billed_and_audited(tmp_path):
    packages = tmp_path / "packages"
    for name, content in {"water/__init__.py": "", **read_example()}.items():
        (packages / name).parent.mkdir(parents=True, exist_ok=True)
        (packages / name).write_text(content, encoding="utf-8")

    environment = {"PYTHONPATH": str(packages), "QUOTEPART_APPS": "water"}
    with Installation(tmp_path / "data", environment) as product:
        seen = json.loads(product.python(STEPS))

    assert seen["prices"] == [2.135, 1.98]
    [invoice] = list_laundry_rows(seen["documents"])
    assert (invoice["net"], invoice["total"]) == ("89.67", "94.60")
    charges = {(row["amount"], row["document"]) for row in list_laundry_rows(seen["charges"])}
    assert charges == {("89.67", invoice["number"]), ("85.40", "")}
    assert "Water" in seen["pages"]["home"]
    assert invoice["number"] in seen["pages"]["contract"]
    assert "New reading" in seen["pages"]["contract"]
