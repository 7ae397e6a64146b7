"""Short ways to a Monte Carlo check, and to a run of each of the demo's samples."""

from functools import partial
from unittest.mock import patch

from calibration.metrology.monte_carlo import simulate
from calibration.monte_carlo.checks import document_hash, make_check, present_content, request_check
from lims.site.demo.benches import add_benches, add_settings
from lims.site.demo.samples import SAMPLES


def fewer_trials():
    return patch("calibration.monte_carlo.checks.simulate", side_effect=partial(simulate, trials=40_000))


def ask(lab, run, index=0):
    return request_check(lab.technician, run, document_hash(present_content(run)), index)


def work_on(check):
    make_check(check.pk)
    check.refresh_from_db()
    return check


def sample_drafts(lab, *names):
    standards = lab.standards | add_benches(lab.manager)
    add_settings(lab.manager)
    samples = {name: SAMPLES[name] for name in names or SAMPLES}
    return [
        sample.enter(lab.technician, sample.add(lab.technician, lab.customers[0], name), standards)
        for name, sample in samples.items()
    ]
