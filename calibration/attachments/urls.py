from django.urls import path

from calibration.attachments import views
from calibration.models import Run
from lims.instruments.models import Instrument
from lims.orders.models import Order
from lims.standards.models import Standard

_PAGES = {"order": Order, "instrument": Instrument, "run": Run, "standard": Standard}

urlpatterns = [
    *(
        path(
            f"{kind}s/<int:pk>/attachments/", views.attachments, {"model": model}, name=f"{kind}_attachments"
        )
        for kind, model in _PAGES.items()
    ),
    path("attachments/<int:pk>/edit/", views.change, name="edit_attachment"),
    path("attachments/<int:pk>/remove/", views.remove, name="remove_attachment"),
    path("attachments/<int:pk>/download/", views.download, name="download_attachment"),
    path("attachments/<int:pk>/thumbnail.jpg", views.picture, name="attachment_picture"),
]
