from django.urls import include, path

urlpatterns = [
    path("", include("calibration.definitions.editor.urls")),
]
