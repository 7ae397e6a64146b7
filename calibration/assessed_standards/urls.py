from django.urls import include, path

from calibration.assessed_standards import views

_PAGES = [
    path("", views.assessed_standards, name="assessed_standards"),
    path("add/", views.edit, name="new_assessed_standard"),
    path("<int:pk>/", views.assessed_standard, name="assessed_standard"),
    path("<int:pk>/edit/", views.edit, name="edit_assessed_standard"),
    path("<int:pk>/certificates/add/", views.add_certificate, name="add_assessment_certificate"),
    path("certificates/<int:pk>/edit/", views.edit_certificate, name="edit_assessment_certificate"),
    path("certificates/<int:pk>/void/", views.void_certificate, name="void_assessment_certificate"),
    path("certificates/<int:pk>/scan/", views.scan, name="assessment_scan"),
]

urlpatterns = [path("standards/assessed/", include(_PAGES))]
