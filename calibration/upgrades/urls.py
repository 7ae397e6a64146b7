from django.urls import path

from calibration.upgrades import views

urlpatterns = [
    path("", views.rule_changes, name="rule_changes"),
    path("check/", views.check_rules, name="check_rules"),
]
