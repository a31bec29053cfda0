from django.contrib import admin
from django.urls import include, path

from quotepart.core.health import health_view

urlpatterns = [
    path("i18n/", include("django.conf.urls.i18n")),
    path("health/", health_view, name="health"),
    path("", include("quotepart.core.signing_in")),
    path("", admin.site.urls),
]
