"""This module holds the filters of pages, which are in the reader's language."""

from datetime import datetime
from typing import Any

from django import template
from django.utils.html import format_html
from django.utils.timezone import get_current_timezone

from quotepart.core import text
from quotepart.core.jobs.heartbeat import percent_done
from quotepart.core.models import Job
from quotepart.core.tables.instants import write_instant

register = template.Library()

register.filter("money", text.money)
register.filter("number", text.number)
register.filter("readers_figures", text.readers_figures)
register.filter("in_readers_language", text.in_readers_language)


@register.filter
def link(target: Any) -> str:
    return format_html('<a class="qp-link" href="{}">{}</a>', target.get_absolute_url(), target)


@register.filter
def percent(job: Job) -> int:
    return (percent_done(job.pk) or 0) if job.status == Job.Status.RUNNING else 0


@register.filter
def instant(value: datetime) -> str:
    return write_instant(value, get_current_timezone())
