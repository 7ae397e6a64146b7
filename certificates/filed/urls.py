from django.urls import path

from certificates.filed import views

urlpatterns = [
    path("instruments/<int:pk>/file-a-certificate/", views.add, name="file_certificate"),
    path("certificates/filed/", views.filed_certificates, name="filed_certificates"),
    path("certificates/filed/<int:pk>/", views.filed_certificate, name="filed_certificate"),
    path("certificates/filed/<int:pk>/correct/", views.correct, name="correct_filed_certificate"),
    path("certificates/filed/<int:pk>/add-file/", views.add_file, name="add_filed_file"),
    path("certificates/filed/<int:pk>/void/", views.void, name="void_filed_certificate"),
    path("certificates/filed/<int:pk>/download/", views.download, name="download_filed_certificate"),
    path("portal/filed-certificates/", views.in_portal, name="portal_filed_certificates"),
]
