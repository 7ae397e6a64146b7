from django.urls import path

from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.site.merging import views

_CUSTOMER, _INSTRUMENT = {"model": Customer}, {"model": Instrument}

urlpatterns = [
    path("customers/<int:pk>/merge/", views.choose, _CUSTOMER, name="merge_customer"),
    path("customers/<int:pk>/merge/<int:into>/", views.confirm, _CUSTOMER, name="confirm_customer_merge"),
    path("instruments/<int:pk>/merge/", views.choose, _INSTRUMENT, name="merge_instrument"),
    path(
        "instruments/<int:pk>/merge/<int:into>/", views.confirm, _INSTRUMENT, name="confirm_instrument_merge"
    ),
]
