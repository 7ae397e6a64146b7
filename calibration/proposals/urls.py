from django.urls import path

from calibration.proposals import views

urlpatterns = [
    path("laboratory/changes/", views.proposal_list, name="proposals"),
    path("laboratory/changes/second-person/", views.edit_second_person, name="edit_second_person"),
    path("laboratory/changes/<int:pk>/", views.proposal, name="proposal"),
]
