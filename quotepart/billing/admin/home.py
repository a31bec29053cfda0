from typing import Any

from django.http import HttpRequest
from django.utils import timezone

from quotepart.billing.admin.panels import ledger_state
from quotepart.billing.documents.drafts import draft_keys
from quotepart.billing.models import Document, Issuer, Notice, Party, Scope
from quotepart.core import approval, menu
from quotepart.core.admin.pages import signed_in
from quotepart.core.models import Job

_LATEST_DOCUMENTS = 6


def add_overview(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    return {
        **context,
        **ledger_state(Scope.objects.all()),
        "buttons": menu.shortcuts(signed_in(request)),
        "has_issuer": Issuer.objects.exists(),
        "has_parties": Party.objects.exists(),
        "draft_count": len(draft_keys(timezone.localdate())),
        "approval_count": sum(facts.count() for facts in approval.waiting()),
        "problem_count": Notice.objects.filter(level=Notice.Level.PROBLEM).count(),
        "failed_job_count": Job.objects.filter(status=Job.Status.FAILED, parent=None).count(),
        "documents": Document.objects.prefetch_related("files")[:_LATEST_DOCUMENTS],
    }
