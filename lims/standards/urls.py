from django.urls import path

from lims.standards import views

urlpatterns = [
    path("standards/", views.standards, name="standards"),
    path("standards/add/", views.edit_standard, name="add_standard"),
    path("standards/kinds/", views.kinds, name="standard_kinds"),
    path("standards/kinds/add/", views.edit_kind, name="add_standard_kind"),
    path("standards/kinds/<int:pk>/edit/", views.edit_kind, name="edit_standard_kind"),
    path("standards/<int:pk>/", views.standard, name="standard"),
    path("standards/<int:pk>/edit/", views.edit_standard, name="edit_standard"),
    path("standards/<int:pk>/certificates/add/", views.add_certificate, name="add_standard_certificate"),
    path("standards/certificates/<int:pk>/edit/", views.edit_certificate, name="edit_standard_certificate"),
    path("standards/certificates/<int:pk>/scan/", views.scan, name="standard_scan"),
    path("standards/<int:pk>/checks/add/", views.add_check, name="add_check"),
    path("standards/checks/<int:pk>/void/", views.void, name="void_check"),
]
