from django.urls import path

from lims.instruments import views

# The list is in certificates/urls.py, as it shows due dates.
urlpatterns = [
    path("instruments/add/", views.add_instrument, name="add_instrument"),
    path("instruments/<int:pk>/", views.instrument, name="instrument"),
    path("instruments/<int:pk>/edit/", views.edit_instrument, name="edit_instrument"),
    path("instruments/<int:pk>/copy/", views.copy_instrument, name="copy_instrument"),
    path("instruments/<int:pk>/procedure/", views.give_procedure, name="give_procedure"),
    # For its owner too.
    path("instruments/<int:pk>/retire/", views.retire, name="retire_instrument"),
    path("instruments/<int:pk>/bring-back/", views.bring_back, name="bring_back_instrument"),
]
