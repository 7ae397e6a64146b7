"""A run that has stopped, as its instrument's serial number was corrected after the review."""

from calibration.sheets.drafts import start_run
from calibration.workflow import approve_run, submit_run
from lims.instruments.services import save_instrument
from lims.site.demo.register import Register
from lims.site.demo.runs import ROOM, THERMOMETER, add_pyknometer, fills, type_in


def fill_corrections(register: Register) -> None:
    technician = register.users["technician"]
    instrument = add_pyknometer(technician, register.customers[0], "C-71", "25")
    chosen = {f"standards.{role}": str(standard.pk) for role, standard in register.standards.items()}
    typed = ROOM | THERMOMETER | fills("25.0417", "25.0452") | chosen
    run = submit_run(technician, type_in(technician, start_run(technician, instrument), typed))
    approve_run(register.users["reviewer"], run, run.frozen.sha256)
    instrument.serial_number = "C-17"
    save_instrument(technician, instrument)
