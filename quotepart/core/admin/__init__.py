from django.contrib import admin
from django.contrib.auth.models import Group

from quotepart.core.admin import approvals, deadlines, jobs, uploads, users

__all__ = ["approvals", "deadlines", "jobs", "uploads", "users"]

# Roles take the place of groups.
admin.site.unregister(Group)
