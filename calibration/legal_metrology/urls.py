from django.urls import path

from calibration.legal_metrology import views

urlpatterns = [
    path("laboratory/verification/", views.overview, name="legal_metrology"),
    path("laboratory/verification/edit/", views.edit_institute, name="edit_institute"),
    path("laboratory/verification/seal.png", views.seal_picture, name="verification_seal_picture"),
    path("regulations/<slug:key>/", views.regulation, name="regulation"),
    path("regulations/<slug:key>/edit/", views.edit_regulation, name="edit_regulation"),
]
