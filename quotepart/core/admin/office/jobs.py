"""This module holds the pages that show background jobs, and retry or dismiss failed ones."""

from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _

from quotepart.core import menu
from quotepart.core.admin.pages import Button, PagesAdmin
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.jobs.actions import dismiss_job, retry_job
from quotepart.core.models import Job
from quotepart.core.output.print_batches import get_print_batch_path
from quotepart.core.text import Text, in_readers_language

menu.OFFICE.add(_("Jobs"), "manufacturing", "core_job_changelist")

# This maps a job kind to the label and URL name of the button shown once the job is finished.
JOB_NEXT_STEPS: dict[str, tuple[Text, str]] = {}


@admin.register(Job)
class JobAdmin(PagesAdmin):
    list_display = ["name", "state", "result", "created_at", "requested_by"]
    list_filter = ["status"]
    list_select_related = ["requested_by"]
    page_template = "core/job.html"
    empty_hint = _("Recomputations, imports and issuing run in the background, and show here.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Job]:
        return super().get_queryset(request).filter(parent=None)

    @admin.display(description=_("job"))
    def name(self, job: Job) -> str:
        return str(job)

    @admin.display(description=_("status"), ordering="status")
    def state(self, job: Job) -> str:
        return render_to_string("core/parts/job_status.html", {"job": job})

    @admin.display(description=_("result"))
    def result(self, job: Job) -> str:
        return in_readers_language(job.outcome[0]["text"]) if job.outcome else ""

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        is_live = Job.objects.filter(status__in=Job.UNFINISHED).exists()
        return super().changelist_view(request, {"is_live": is_live})

    def routes(self) -> list[URLPattern]:
        retry_route = self.route("<int:pk>/retry/", self.retry_view, "retry", methods=["POST"])
        return [*super().routes(), retry_route, self.route("<int:pk>/pdf/", self.pdf_view, "pdf")]

    def page_context(self, request: HttpRequest, obj: Job) -> dict[str, Any]:
        may_retry = get_signed_in_user(request).holds(obj.definition.retried_by)
        return {
            "is_live": obj.is_unfinished,
            "may_retry": may_retry and obj.status == Job.Status.FAILED,
        }

    def page_buttons(self, request: HttpRequest, obj: Job) -> list[Button]:
        pdf = Button(_("Download the PDF"), self.url("pdf", obj.pk), "download", primary=True)
        if obj.kind in JOB_NEXT_STEPS and not obj.is_unfinished:
            label, name = JOB_NEXT_STEPS[obj.kind]
            return [Button(label, reverse(name), "arrow_forward", primary=True)]
        return [pdf] if get_print_batch_path(obj).exists() else []

    def pdf_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        job = self.find(request, pk)
        if not get_print_batch_path(job).exists():
            self.message_user(request, _("This job has no PDF, or no longer has it."), "warning")
            return redirect(job)
        return FileResponse(
            get_print_batch_path(job).open("rb"), as_attachment=True, filename="impression.pdf"
        )

    def retry_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        job = self.find(request, pk)
        act = dismiss_job if "dismiss" in request.POST else retry_job
        try:
            act(job, get_signed_in_user(request))
        except StepRefusedError as error:
            raise PermissionDenied from error
        return redirect(job)
