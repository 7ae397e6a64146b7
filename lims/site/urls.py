from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.i18n import set_language

from lims.site import search, views
from lims.site.status.views import status

urlpatterns = [
    path("", views.home, name="home"),
    path("healthz", views.health, name="health"),
    path("laboratory/status/", status, name="status"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("api/v1/", include("lims.site.api.urls")),
    path("", include("calibration.joint_sheets.urls")),
    path("", include("lims.site.merging.urls")),
    path("", include("lims.site.month.urls")),
    path("", include("lims.site.setup.urls")),
    path("", include("lims.accounts.urls")),
    path("", include("lims.audit.urls")),
    path("", include("lims.customers.urls")),
    path("", include("lims.site.imports.urls")),
    path("", include("lims.instruments.urls")),
    path("", include("lims.laboratory.urls")),
    path("", include("lims.mail.urls")),
    path("laboratory/webhooks/", include("certificates.webhooks.urls")),
    path("search/", search.search, name="search"),
    path("", include("lims.numbering.urls")),
    path("", include("lims.orders.urls")),
    path("", include("lims.standards.urls")),
    # Before the procedures' own addresses, which would take these for keys.
    path("procedures/corrected-rules/", include("calibration.upgrades.urls")),
    path("procedures/validation/", include("calibration.validation.urls")),
    path("studies/", include("calibration.studies.urls")),
    path("", include("calibration.assessed_standards.urls")),
    path("", include("calibration.attachments.urls")),
    path("", include("calibration.faces.urls")),
    path("", include("calibration.legal_metrology.urls")),
    path("", include("calibration.proposals.urls")),
    path("", include("calibration.urls")),
    path("", include("certificates.filed.urls")),
    path("", include("certificates.urls")),
]

handler403 = "lims.site.errors.forbidden"
handler404 = "lims.site.errors.not_found"
