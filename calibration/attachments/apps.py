from importlib import import_module

from django.apps import AppConfig


class AttachmentsConfig(AppConfig):
    name = "calibration.attachments"

    def ready(self) -> None:
        guard = import_module("calibration.attachments.freezing").attachments_are_intact
        if guard not in (guards := import_module("calibration.guards").FURTHER_SIGNING_GUARDS):
            guards.append(guard)
