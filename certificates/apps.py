from importlib import import_module

from django.apps import AppConfig


class CertificatesConfig(AppConfig):
    name = "certificates"

    def ready(self) -> None:
        guards = import_module("certificates.tracing.guards")
        import_module("calibration.guards").FURTHER_SIGNING_GUARDS.extend(guards.SIGNING_GUARDS)
        in_house = import_module("certificates.tracing.in_house")
        import_module("lims.standards.plausibility").FURTHER_OBJECTIONS.append(in_house.objections_to)
