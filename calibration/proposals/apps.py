from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class ProposalsConfig(AppConfig):
    name = "calibration.proposals"

    def ready(self) -> None:
        autodiscover_modules("subject")
