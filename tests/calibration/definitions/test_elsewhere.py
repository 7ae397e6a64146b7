"""A definition in another process, and in a backup."""

import multiprocessing
from io import StringIO

import pytest
from celery.signals import task_postrun, task_prerun
from django.core.management import call_command
from django.db import connection

from calibration.definitions.services import discard_definition, retire_definition, start_definition
from calibration.models import ProcedureDefinition
from calibration.procedures import procedures
from lims.instruments.kinds import KINDS
from tests.support.documents.versions import doubled, in_use, ruler
from tests.support.installations import empty_installation
from tests.support.integrity import faults

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.slow, pytest.mark.postgres]


def work(pipe):
    """A worker, which says in each of its tasks what it knows of the procedure."""
    while pipe.recv():
        task_prerun.send(None)
        known = procedures().get("ruler")
        pipe.send(known and (known.version, KINDS["ruler"].is_retired))
        task_postrun.send(None)


def test_each_step_reaches_a_process_that_is_already_running(lab):
    connection.close()
    ours, theirs = multiprocessing.Pipe()
    worker = multiprocessing.get_context("fork").Process(target=work, args=[theirs], daemon=True)
    worker.start()

    def known():
        ours.send(True)
        assert ours.poll(30)
        return ours.recv()

    try:
        assert known() is None
        in_use(lab)
        assert known() == (1, False)
        second = doubled(lab)
        assert known() == (2, False)
        retire_definition(lab.manager, second, "Sold")
        assert known() == (2, True)
    finally:
        ours.send(False)
        worker.join(30)


@pytest.mark.exhaustive
def test_a_backup_holds_every_version_with_its_examples_and_authors(lab, settings, tmp_path):
    in_use(lab)
    discard_definition(lab.manager, start_definition(lab.manager, ruler(note="𠮷")))
    doubled(lab)
    start_definition(lab.manager, ruler("shown -"))

    def rows():
        return list(ProcedureDefinition.with_discarded.order_by("pk").values()), list(
            ProcedureDefinition.authors.through.objects.order_by("pk").values()
        )

    before = rows()
    call_command("backup", backup := str(tmp_path / "backup.zip"), stdout=StringIO())
    empty_installation(settings, tmp_path / "new")
    assert "ruler" not in procedures()
    call_command("restore", backup, stdout=StringIO())
    assert (rows(), len(before[0]), procedures()["ruler"].version, faults()) == (before, 4, 2, [])
