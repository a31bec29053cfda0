from django.contrib import admin
from django.contrib.auth.models import Group

from quotepart.core.admin import jobs, uploads, users

__all__ = ["jobs", "uploads", "users"]

# Roles take the place of groups.
admin.site.unregister(Group)
