"""The demonstration laboratory. Everything in it is made up, and is entered through the real services."""

from django.db import transaction

from calibration.workflow import approve_run, submit_run
from certificates.signing import sign_run
from lims.site.demo.amendments import fill_amendments
from lims.site.demo.bench import fill_bench
from lims.site.demo.benches import add_benches, add_settings, let_some_run_out
from lims.site.demo.corrections import fill_corrections
from lims.site.demo.definitions import fill_definitions
from lims.site.demo.notices import fill_notices
from lims.site.demo.orders import fill_orders
from lims.site.demo.own_documents import fill_own_documents
from lims.site.demo.portal import fill_portal
from lims.site.demo.register import LOGINS, Register, fill_register
from lims.site.demo.runs import fill_runs
from lims.site.demo.samples import SAMPLES, fill_further_samples
from lims.site.demo.studies import fill_pooled_study
from lims.site.demo.tracing import fill_tracing
from lims.standards.models import Standard

__all__ = ["LOGINS", "fill_demo"]


@transaction.atomic
def fill_demo(password: str, address: str = "") -> None:
    register = fill_register(password, address)
    fill_runs(register, password)
    standards = _fill_other_procedures(register, password)
    fill_tracing(register, password)
    fill_portal(register, password)
    fill_notices(register)
    fill_amendments(register, password)
    fill_corrections(register)
    fill_further_samples(register.users["technician"], register.customers[0], standards)
    fill_definitions(register, standards, password)
    fill_own_documents(register, standards, password)
    fill_bench(register, standards, password)


def _fill_other_procedures(register: Register, password: str) -> dict[str, Standard]:
    """For each sample, an issued certificate and a filled draft to try changes on. Then the orders."""
    technician, reviewer, signatory, manager = (register.users[name] for name in LOGINS[:4])
    standards = register.standards | add_benches(manager)
    add_settings(manager)
    let_some_run_out(manager, standards)
    for number, sample in enumerate(SAMPLES.values(), 1):
        customer = register.customers[number % 2]
        run = sample.enter(technician, sample.add(technician, customer, f"{number}01"), standards)
        seen = submit_run(technician, run).frozen.sha256
        sign_run(signatory, approve_run(reviewer, run, seen), seen, password)
        sample.enter(technician, sample.add(technician, customer, f"{number}02"), standards)
    fill_orders(register, standards)
    fill_pooled_study(register, standards, password)
    return standards
