from django.urls import path

from lims.numbering import views

urlpatterns = [
    path("laboratory/numbers/", views.numbers, name="numbers"),
    path("laboratory/numbers/new/<slug:document>/", views.new_series, name="new_series"),
    path("laboratory/numbers/<int:pk>/", views.edit_series, name="edit_series"),
    path("laboratory/numbers/<int:pk>/end/", views.end_series, name="end_series"),
]
