from django.urls import include, path

from calibration.definitions import views

urlpatterns = [
    path("", views.definitions, name="definitions"),
    path("<int:pk>/", views.definition, name="definition"),
    path("<int:pk>/approve/", views.approve, name="approve_definition"),
    path("<int:pk>/discard/", views.discard, name="discard_definition"),
    path("<int:pk>/revise/", views.revise, name="revise_definition"),
    path("<int:pk>/retire/", views.retire, name="retire_definition"),
    path("", include("calibration.definitions.editor.urls")),
]
