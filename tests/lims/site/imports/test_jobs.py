"""An import's way through the page, the worker and the command."""

from datetime import timedelta
from io import StringIO
from unittest.mock import Mock

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError, connection
from django.utils import timezone

from lims.customers.models import Customer
from lims.site.imports import tasks
from lims.site.imports.kinds import customers
from lims.site.imports.models import Import
from lims.site.imports.progress import claimed
from lims.site.imports.services import confirm_import, upload_file
from tests.support.browsing import upload, visit
from tests.support.imports import A
from tests.support.laboratory import at_once

SHORT = f"客户名称,地址\n<b>新</b>,一号路\n{A},二号路\n".encode("gbk")
LONG = ("name,address\n" + "".join(f"厂{n},{'路' * 40}\n" for n in range(201))).encode()


@pytest.fixture
def queued(monkeypatch):
    """The imports for which a message went to the broker."""
    messages = []
    monkeypatch.setattr(tasks.work, "delay", messages.append)
    return messages


def choose(lab, content):
    return visit(lab, lab.technician, "/imports/", kind="customers").submit(file=upload(content, "台账.csv"))


def seen(lab, job):
    return visit(lab, lab.technician, job.get_absolute_url())


def confirmed(lab, content=LONG):
    job = upload_file(lab.technician, "customers", "a.csv", content)
    tasks.work(job.pk)
    job.refresh_from_db()
    confirm_import(lab.technician, job, job.digest)
    job.refresh_from_db()
    return job


def press(lab, job, digest=None):
    lab.client(lab.technician).post(f"{job.get_absolute_url()}confirm/", {"digest": digest or job.digest})
    job.refresh_from_db()


def test_the_page_previews_each_row_and_saves_only_when_asked(lab):
    page, job = choose(lab, SHORT), Import.objects.get()
    assert page.texts("//tbody/tr") == [
        f"3 Update {A} Address 示例市示例路 8 号 → 二号路",
        "2 New <b>新</b> Name <b>新</b> Address 一号路",
    ]
    press(lab, job, "of another preview")
    assert Customer.objects.count() == 2
    press(lab, job)
    press(lab, job)
    assert "The file was imported. New rows: 1; updated: 1." in seen(lab, job).text
    assert (Customer.objects.count(), bytes(job.content)) == (3, b"")
    assert "There is nothing to import." in choose(lab, SHORT).text


def test_refused_rows_come_first_and_stop_the_import(lab):
    page, job = choose(lab, SHORT + b"x,\n"), Import.objects.get()
    assert page.texts("//tbody/tr")[0] == "4 Refused x Address: This must be filled in."
    assert "Import these rows" not in page.text
    press(lab, job)
    assert (job.state, Customer.objects.count()) == ("previewed", 2)


def test_a_file_that_cannot_be_read_says_why(lab):
    assert "an old .xls" in choose(lab, b"\xd0\xcf\x11\xe0").text
    assert "Nothing was imported. No row of headings" in choose(lab, b"a,b").text


def test_what_is_imported_is_what_was_previewed(lab):
    job = upload_file(lab.technician, "customers", "a.csv", SHORT)
    job.refresh_from_db()
    lab.edit(lab.customers[0], address="三号路")
    press(lab, job)
    assert "The register has changed since the preview" in seen(lab, job).text
    assert "三号路 → 二号路" in seen(lab, job).text
    assert Customer.objects.count() == 2
    press(lab, job)
    assert (job.state, Customer.objects.count()) == ("done", 3)


def test_a_long_import_is_the_workers_and_shows_its_progress(lab, queued, monkeypatch):
    job, save, shown = confirmed(lab), customers.save_customer, []
    assert (queued, job.state, Customer.objects.count()) == ([job.pk] * 2, "importing", 2)

    def watched(actor, customer):
        if customer.name == "厂150":
            shown.extend(seen(lab, job).texts("//*[@role='status']"))
        save(actor, customer)

    monkeypatch.setattr(customers, "save_customer", watched)
    tasks.work(job.pk)
    tasks.work(job.pk)
    assert shown == ["Saving: 100 of 201. You need not wait here."]
    assert (Import.objects.get().state, Customer.objects.count()) == ("done", 203)


def test_a_busy_database_leaves_nothing_behind_and_the_sweep_tries_three_times(lab, queued, monkeypatch):
    save = customers.save_customer

    def failing(actor, customer):
        if customer.name == A:
            raise OperationalError("database is locked")
        save(actor, customer)

    monkeypatch.setattr(customers, "save_customer", failing)
    job = confirmed(lab, SHORT)
    assert (job.state, Customer.objects.count()) == ("importing", 2)
    for _ in range(4):
        tasks.sweep()
        tasks.work(job.pk)
    assert queued == [job.pk] * 3
    assert "interrupted several times" in seen(lab, job).text


def test_on_sqlite_the_preview_warns_that_a_long_import_holds_others_up(lab):
    job = upload_file(lab.technician, "customers", "a.csv", SHORT)
    assert "nobody else can work" not in seen(lab, job).text
    Import.objects.update(counts={"created": 2001, "refused": 0})
    assert ("nobody else can work" in seen(lab, job).text) == (connection.vendor == "sqlite")


def test_a_second_worker_leaves_an_import_that_is_being_worked_on(lab, queued):
    job = upload_file(lab.technician, "customers", "a.csv", LONG)
    with claimed(job.pk):
        tasks.work(job.pk)
    assert Import.objects.values_list("state", "attempts").get() == ("checking", 0)


def test_a_broker_that_is_down_loses_no_file(lab, monkeypatch):
    monkeypatch.setattr(tasks.work, "delay", Mock(side_effect=ConnectionError))
    assert "Reading the file." in choose(lab, LONG).text
    monkeypatch.setattr(tasks.work, "delay", tasks.work)
    tasks.sweep()
    assert Import.objects.get().counts["created"] == 201


def test_a_role_lost_while_waiting_stops_the_import(lab, queued):
    job = confirmed(lab)
    lab.edit(lab.technician, is_active=False)
    tasks.work(job.pk)
    assert (Import.objects.get().state, Customer.objects.count()) == ("failed", 2)


def test_only_so_many_files_wait_or_are_kept_and_only_for_a_week(lab, queued):
    for _ in range(21):
        upload_file(lab.technician, "customers", "a.csv", b"a")
    for _ in range(5):
        upload_file(lab.technician, "customers", "a.csv", LONG)
    assert "5 of your files are still being worked on" in choose(lab, SHORT).text
    tasks.sweep()
    assert Import.objects.count() == 20
    Import.objects.update(asked_at=timezone.now() - timedelta(days=8))
    tasks.sweep()
    assert list(Import.objects.values_list("state", flat=True)) == ["checking"] * 5


@pytest.mark.django_db(transaction=True)
def test_two_people_who_import_one_file_at_once_add_it_once(lab):
    content = f"客户,校准项目,出厂编号,标称容量,温度计分度值\n{A},附温比重瓶,007,100,0.5".encode()
    for user in (lab.technician, lab.manager):
        upload_file(user, "instruments", "a.csv", content)
    at_once(*(lambda job=job: confirm_import(job.user, job, job.digest) for job in Import.objects.all()))
    assert (lab.customers[0].instruments.count(), Import.objects.filter(state="done").count()) == (1, 1)


def test_the_command_imports_lists_or_names_each_refused_row(lab, tmp_path):
    def run(content, *options, user="technician"):
        (tmp_path / "a.csv").write_bytes(content)
        call_command("import_table", "customers", tmp_path / "a.csv", "--as", user, *options, stdout=out)

    out = StringIO()
    with pytest.raises(CommandError, match=r"Rows refused: 1 of 3.\nRow 4: Address: This must be filled in"):
        run(SHORT + b"x,\n")
    for user in ("reviewer", "customer-a", "nobody"):
        with pytest.raises(CommandError, match=r"Nothing was imported|nobody"):
            run(SHORT, user=user)
    run(SHORT, "--dry-run")
    assert Customer.objects.count() == 2
    run(SHORT)
    run(SHORT)
    assert out.getvalue().splitlines()[1:] == [
        f"Row 3, updated, {A}. Address: 示例市示例路 8 号 → 二号路",
        "Dry run, nothing was saved. Rows: 1 created, 1 updated, 0 unchanged.",
        "Rows: 1 created, 1 updated, 0 unchanged.",
        "Rows: 0 created, 0 updated, 2 unchanged.",
    ]
