from django.urls import path

from lims.site.setup import views

urlpatterns = [
    path("laboratory/setup/", views.resume, name="setup_resume"),
    path("laboratory/setup/profile/", views.laboratory, name="setup_laboratory"),
    path("laboratory/setup/standards/", views.standards, name="setup_standards"),
    path("laboratory/setup/staff/", views.staff, {"is_guided": True}, name="setup_staff"),
    path("laboratory/setup/end/", views.end, name="setup_end"),
    path("users/together/", views.staff, {"is_guided": False}, name="staff_together"),
    path("users/links/", views.staff_links, name="staff_links"),
    path("users/<int:pk>/link/", views.renew_link, name="renew_staff_link"),
]
