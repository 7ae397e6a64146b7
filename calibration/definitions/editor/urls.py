from django.urls import path

from calibration.definitions.editor import views

urlpatterns = [
    path("new/", views.new_definition, name="new_definition"),
    path("import/", views.import_definition, name="import_definition"),
    path("<int:pk>/edit/", views.edit_definition, name="edit_definition"),
    path("<int:pk>/save/", views.save_draft, name="save_definition"),
    path("<int:pk>/export/", views.export_definition, name="export_definition"),
]
