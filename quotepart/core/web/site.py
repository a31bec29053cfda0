"""This module holds the admin site, to which apps can add pages of their own."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, re_path
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _
from unfold.sites import UnfoldAdminSite

from quotepart.core.text import Text

Context = Callable[[HttpRequest], dict[str, Any]]

_FIRST_APPS = "core|billing|extensions|ftth|metering|hta|levy|gas|payments"


class Site(UnfoldAdminSite):
    index_title = _("Home")

    def __init__(self, name: str = "admin") -> None:
        super().__init__(name)
        self._pages: list[URLPattern] = []

    def add_page(self, name: str, title: Text, template: str, context: Context) -> None:
        """Add a page that belongs to no model, and that every role may read."""

        def view(request: HttpRequest) -> HttpResponse:
            shell = {**self.each_context(request), "title": title, "content_title": title}
            return TemplateResponse(request, template, shell | context(request))

        self._pages.append(path(f"{name}/", self.admin_view(view), name=name))

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> Any:
        """Return Django's list of every model, which is built only if a page shows it.

        Django asks for it on every page, though the sidebar has a menu of its own.
        """
        return SimpleLazyObject(partial(super().get_app_list, request, app_label))

    def get_urls(self) -> list[Any]:
        """Return the routes, with that of the first release's apps as it was published.

        Django names every app in one pattern, which therefore changes with each new app.
        """
        view = self.admin_view(self.app_index)
        return [re_path(f"^(?P<app_label>{_FIRST_APPS})/$", view), *super().get_urls()]

    def extra_urls(self) -> list[URLPattern]:
        return self._pages


def build_sign_in_context(request: HttpRequest, title: object) -> dict[str, Any]:
    """Return the context of `core/door.html`, the layout of the pages before sign-in."""
    return {**admin.site.each_context(request), "title": title}
