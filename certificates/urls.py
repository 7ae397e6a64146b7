from django.urls import path

from certificates.documents import previews
from certificates.portal import request_views
from certificates.portal import views as portal
from certificates.tracing import views as tracing
from certificates.verification import seals
from certificates.verification.views import verify
from certificates.views import batch_edits, staff
from certificates.views.uncertainty_report import uncertainty_report
from certificates.views.withdrawal import withdraw

urlpatterns = [
    path("runs/<int:pk>/sign/", staff.sign, name="sign_run"),
    path(
        "runs/<int:pk>/preview/certificate/",
        staff.preview,
        {"kind": "certificate"},
        name="preview_certificate",
    ),
    path("runs/<int:pk>/preview/record/", staff.preview, {"kind": "record"}, name="preview_record"),
    path("runs/<int:pk>/uncertainty/report/", uncertainty_report, name="uncertainty_report"),
    path("runs/sign/", staff.sign_together, name="sign_batch"),
    path("orders/<int:pk>/certificates/", staff.bundle, name="order_certificates"),
    path("portal/orders/", portal.orders, name="portal_orders"),
    path("portal/orders/<int:pk>/", portal.order, name="portal_order"),
    path("runs/<int:pk>/traceability/", tracing.chain, name="chain"),
    path("standards/<int:pk>/impact/", tracing.impact, name="impact"),
    path("standards/certificates/<int:pk>/in-house/", tracing.in_house, name="in_house"),
    path("standards/<int:pk>/certificates/in-house/", tracing.new_in_house, name="new_in_house"),
    path("corrections/<int:pk>/", tracing.correction, name="correction"),
    path("certificates/", staff.certificates, name="certificates"),
    path("certificates/zip/", staff.selection, name="certificates_zip"),
    path("certificates/<int:pk>/progress/", staff.progress, name="certificate_progress"),
    path("certificates/<int:pk>/withdraw/", withdraw, name="withdraw_certificate"),
    path("certificates/<int:pk>/retry/", staff.retry, name="retry_certificate"),
    path("certificates/<int:pk>/pdf/", staff.document, {"kind": "certificate"}, name="certificate_pdf"),
    path("certificates/<int:pk>/record/", staff.document, {"kind": "record"}, name="record_pdf"),
    path("certificates/<int:pk>/dcc/", staff.document, {"kind": "dcc"}, name="certificate_dcc"),
    path("portal/", portal.certificates, name="portal"),
    path("portal/instruments/", portal.instruments, name="portal_instruments"),
    path("portal/instruments/<int:pk>/", portal.instrument, name="portal_instrument"),
    path("portal/requests/", request_views.requests, name="portal_requests"),
    path("portal/requests/add/", request_views.new_request, name="new_request"),
    path("portal/requests/<int:pk>/", request_views.one_request, name="portal_request"),
    path("portal/requests/<int:pk>/cancel/", request_views.cancel, name="cancel_request"),
    path("instruments/", staff.instruments, name="instruments"),
    path("instruments/edit/", batch_edits.edit_many, name="edit_instruments"),
    path("verify/", verify, name="verify_file"),
    path("verify/<slug:code>/", verify, name="verify"),
    path("seals/", seals.seals, name="seals"),
    path("seals/<slug:fingerprint>.crt", seals.seal_certificate, name="seal_certificate"),
    path("laboratory/face/preview/", previews.live, name="preview_face"),
    path("laboratory/face/preview/pdf/", previews.pdf, name="preview_face_pdf"),
    path("laboratory/sealing-key/", seals.replace_key, name="replace_seal_key"),
]
