from django.contrib import admin
from django.urls import include, path

from quotepart.core.first_user import first_user_view
from quotepart.core.health import health_view
from quotepart.core.models import EditRequest
from quotepart.core.signing_in import second_factor_view

edit_request_urls = admin.site.get_model_admin(EditRequest).urls

urlpatterns = [
    path("i18n/", include("django.conf.urls.i18n")),
    path("welcome/", first_user_view, name="first_user"),
    path("health/", health_view, name="health"),
    path("second-factor/", second_factor_view, name="second_factor"),
    path("", include("quotepart.core.passwords")),
    # Changes of IBAN have this address too, which e-mails to managers have given out.
    path("payments/bankaccount/", include((edit_request_urls, "ibans"))),
    path("", admin.site.urls),
]
