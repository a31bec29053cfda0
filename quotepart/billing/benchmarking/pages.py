"""This module times every list, search and form, and the pages of the menu."""

import re
import time
from collections.abc import Iterator

from django.contrib import admin
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from quotepart.billing.benchmarking.bench import report
from quotepart.core.facts import deadlines
from quotepart.core.models import User
from quotepart.core.roles import Role

_REQUESTS, _SLOWEST_SHOWN = 20, 4
_REPORTS = ("/revenue/", "/cut-off/", "/aged/", "/vat/")


def time_pages(searched: str) -> None:
    """Time the pages in this process, and show the slowest and the accounting reports.

    The 95th percentile is the 19th of 20 requests.
    """
    client = Client(headers={"Host": "localhost"})
    client.force_login(User.objects.get_or_create(username="bench", role=Role.ADMINISTRATOR)[0])
    deadlines.refresh()  # The schedule does this in a running installation.
    results = []
    for url in dict.fromkeys(_list_urls(client, searched)):
        with CaptureQueriesContext(connection) as queries:
            is_page = client.get(url).status_code == 200
        count, times = len(queries), list[float]()
        # A page that is far under the target needs no twenty tries.
        while is_page and len(times) < (_REQUESTS if max(times, default=1) > 0.1 else 3):
            start = time.perf_counter()
            client.get(url)
            times.append(time.perf_counter() - start)
            if min(times) > 2:
                break
        if times:
            results.append((sorted(times)[-2 if len(times) == _REQUESTS else -1], count, url))
    report(f"{len(results)} pages, most queries: {max(each[1] for each in results)}", "")
    for rank, (seconds, count, url) in enumerate(sorted(results, reverse=True)):
        if rank < _SLOWEST_SHOWN or url.endswith(_REPORTS):
            report(f"  {url}"[:50], f"{1000 * seconds:7.0f} ms {count:5} queries")


def _list_urls(client: Client, searched: str) -> Iterator[str]:
    yield "/"
    yield f"/search/?q={searched}"
    yield from re.findall(r'<a [^>]*href="(/[a-z_/-]+/)"', client.get("/").text)
    for model, pages in admin.site._registry.items():
        base = f"/{model._meta.app_label}/{model._meta.model_name}/"
        if (
            pk := model._default_manager.order_by("pk").values_list("pk", flat=True).last()
        ) is None:
            continue
        yield from (base, f"{base}add/", f"{base}{pk}/change/")
        if pages.get_search_fields(None):  # type: ignore[arg-type]
            yield from (f"{base}?q={searched}", f"{base}?q=nothing")
