from django.urls import path

from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.site.merging import views

urlpatterns = [
    path("customers/<int:pk>/merge/", views.merge_page, {"model": Customer}, name="merge_customer"),
    path("instruments/<int:pk>/merge/", views.merge_page, {"model": Instrument}, name="merge_instrument"),
]
