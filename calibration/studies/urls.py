from django.urls import path

from calibration.studies import views

urlpatterns = [
    path("pool/", views.pool, name="pool_study"),
    path("<int:pk>/", views.sources, name="study_sources"),
]
