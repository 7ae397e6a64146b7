from importlib import import_module

from django.apps import AppConfig


class CertificatesConfig(AppConfig):
    name = "certificates"

    def ready(self) -> None:
        guards = import_module("certificates.tracing.guards")
        import_module("calibration.guards").FURTHER_SIGNING_GUARDS.extend(guards.SIGNING_GUARDS)
        in_house = import_module("certificates.tracing.in_house")
        plausibility = import_module("lims.standards.plausibility")
        plausibility.FURTHER_OBJECTIONS.append(in_house.objections_to)
        plausibility.FURTHER_WARNINGS.append(in_house.warnings_about)
        chain = import_module("certificates.tracing.chain")
        import_module("lims.standards.services").AFTER_SAVING_A_CERTIFICATE.append(chain.link_by_number)
        outstanding = import_module("certificates.tracing.outstanding")
        import_module("calibration.studies.pools").DISCREDITED.append(outstanding.decided_against)
