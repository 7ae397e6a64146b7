from importlib import import_module

from django.apps import AppConfig


class FiledConfig(AppConfig):
    name = "certificates.filed"

    def ready(self) -> None:
        dated = import_module("certificates.filed.due_dates").dated_documents
        import_module("certificates.due").FURTHER_DOCUMENTS.append(dated)
