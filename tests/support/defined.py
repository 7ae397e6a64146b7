"""A laboratory that has approved definitions of its own."""

from calibration.definitions.services import approve_definition, start_definition
from calibration.procedures.evaluation import evaluate
from calibration.sheets.drafts import start_run
from lims.instruments.models import Instrument
from lims.instruments.services import save_instrument
from lims.site.demo.definitions import entries_of
from lims.site.demo.register import authorise_for_all
from tests.support.documents.defined import case


def example_of(document):
    """A worked example that its definition is sure to meet, for tests of something else."""
    figures = [
        {"quantity": result["quantity"], "nominal": result["nominal"], "value": result["reported"]["value"]}
        | ({"U": result["reported"]["U"]} if "U" in result else {})
        for result in evaluate(document)["results"]
    ]
    readings = {key: part for key, part in document.items() if key not in {"procedure", "definition"}}
    return {"name": "算例", "source": "试验", "document": readings, "expected": figures}


def approved(lab, document):
    """The definition that a document carries, in use, with everyone authorised for it."""
    draft = start_definition(lab.technician, document["definition"], [example_of(document)])
    version = approve_definition(lab.manager, draft)
    for user in lab.users.values():
        authorise_for_all(lab.manager, user)
    return version


def defined_draft(lab, document, typed=None, **standards):
    """A filled sheet of an approved definition. `document` is one of the cases, by name, or like them."""
    document = case(document) if isinstance(document, str) else document
    described = {"name": "被校器具", "serial_number": lab.serial_number(), "item": document.get("item", {})}
    instrument = Instrument(customer=lab.customers[0], procedure=document["procedure"], **described)
    run = start_run(lab.technician, save_instrument(lab.technician, instrument))
    chosen = {f"standards.{role}": str(standard.pk) for role, standard in standards.items()}
    return lab.type_in(run, entries_of(document) | chosen | (typed or {}))
