from django.contrib import admin
from django.urls import include, path

from quotepart.core.first_user import first_user_view
from quotepart.core.health import health_view
from quotepart.core.signing_in import second_factor_view

urlpatterns = [
    path("i18n/", include("django.conf.urls.i18n")),
    path("welcome/", first_user_view, name="first_user"),
    path("health/", health_view, name="health"),
    path("second-factor/", second_factor_view, name="second_factor"),
    path("", include("quotepart.core.passwords")),
    path("", admin.site.urls),
]
