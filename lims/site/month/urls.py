from django.urls import path

from lims.site.month import views

urlpatterns = [path("month/", views.month, name="month")]
