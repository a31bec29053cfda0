from typing import NoReturn

from django.http import Http404, HttpRequest
from django.utils.translation import gettext_lazy as _
from unfold.sites import UnfoldAdminSite


class Site(UnfoldAdminSite):
    index_title = _("Home")

    def search(self, request: HttpRequest) -> NoReturn:
        """Unfold's command palette lists tables, which the menu replaces."""
        raise Http404
