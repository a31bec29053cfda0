"""This package holds the base classes of all pages, and registers the office's own pages."""

from django.contrib import admin
from django.contrib.auth.models import Group
from django_otp.plugins.otp_totp.admin import TOTPDevice

from quotepart.core.admin.office import (
    deadlines,
    edit_requests,
    inbox,
    jobs,
    preferences,
    uploads,
    users,
)

__all__ = ["deadlines", "edit_requests", "inbox", "jobs", "preferences", "uploads", "users"]

# Roles take the place of groups.
admin.site.unregister(Group)
# That admin page would show each user's secret. The user form can remove a device instead.
admin.site.unregister(TOTPDevice)
