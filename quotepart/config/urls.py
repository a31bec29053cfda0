"""This module holds the root URLs. The admin site serves most pages."""

from django.contrib import admin
from django.urls import include, path

from quotepart.core.admin.office.search import search_view
from quotepart.core.auth.first_user import first_user_view, login_view
from quotepart.core.auth.two_factor import second_factor_view
from quotepart.core.models import EditRequest
from quotepart.core.web.health import health_view

edit_request_urls = admin.site.get_model_admin(EditRequest).urls

urlpatterns = [
    path("i18n/", include("django.conf.urls.i18n")),
    path("welcome/", first_user_view, name="first_user"),
    path("health/", health_view, name="health"),
    path("second-factor/", second_factor_view, name="second_factor"),
    path("", include("quotepart.core.auth.password_reset")),
    # E-mails already sent to managers link to IBAN changes at this address, so it must stay.
    path("payments/bankaccount/", include((edit_request_urls, "ibans"))),
    # These two take the place of the admin site's own pages at the same addresses.
    path("login/", login_view),
    path("search/", admin.site.admin_view(search_view)),
    path("", admin.site.urls),
]
