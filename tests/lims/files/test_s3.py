"""Files in an S3-compatible store. The compose file's test takes a whole laboratory through one."""

import secrets
from hashlib import sha256

import pytest
from django.core.files.storage import default_storage

from lims.files.integrity import check_files
from lims.files.models import DamagedFile, StoredFile, StoreDown
from lims.files.s3_settings import s3_options
from tests.support.servers.object_store import ACCESS_KEY, BUCKET, SECRET_KEY, object_store
from tests.support.servers.processes import LOOPBACK, free_port

CONTENT = b"%PDF-1.7 100.33 mL"
NAME = f"{sha256(CONTENT).hexdigest()[:2]}/{sha256(CONTENT).hexdigest()}.pdf"


@pytest.fixture(scope="module")
def store():
    with object_store() as store:
        yield store


def use(settings, url):
    options = s3_options(url, ACCESS_KEY, SECRET_KEY, "us-east-1", "path")
    chosen = {"BACKEND": "lims.files.s3.ObjectStorage", "OPTIONS": options}
    settings.STORAGES = settings.STORAGES | {"default": chosen}


@pytest.fixture
def folder(db, english, settings, store):
    folder = secrets.token_hex(4)
    use(settings, store.settings(folder)["LIMS_S3_URL"])
    return folder


def test_a_file_is_kept_under_its_hash_and_never_replaced(store, folder):
    first = StoredFile.store(CONTENT, "application/pdf")
    assert store.objects(folder) == {NAME: CONTENT}
    second = StoredFile.store(CONTENT, "application/pdf")
    assert first.path != second.path
    assert first.read() == second.read() == CONTENT
    assert default_storage.listdir("") == ([NAME[:2]], [])


def test_an_altered_or_missing_object_is_named(store, folder):
    file = StoredFile.store(CONTENT, "application/pdf")
    store.client.put_object(Bucket=BUCKET, Key=f"{folder}/{NAME}", Body=b"%PDF-1.7 100.38 mL")
    assert list(check_files()) == [f"The file {NAME} was altered."]
    store.client.delete_object(Bucket=BUCKET, Key=f"{folder}/{NAME}")
    with pytest.raises(DamagedFile, match="is missing"):
        file.read()


def test_a_store_that_is_down_is_not_taken_for_a_lost_file(settings, folder):
    file = StoredFile.store(CONTENT, "application/pdf")
    use(settings, f"http://{LOOPBACK}:{free_port()}/{BUCKET}")
    with pytest.raises(StoreDown, match="Could not connect"):
        file.read()
    with pytest.raises(StoreDown, match="Could not connect"):
        StoredFile.store(b"other", "application/pdf")


@pytest.mark.parametrize(
    ("url", "key", "style", "cause"),
    [
        ("s3://bucket", "key", "path", "must look like"),
        ("https://s3.example.cn", "key", "path", "must look like"),
        ("https://key:secret@s3.example.cn/bucket", "key", "path", "must look like"),
        ("https://[/bucket", "key", "path", "must look like"),
        ("https://s3.example.cn/bucket", "", "path", "needs LIMS_S3_ACCESS_KEY"),
        ("https://s3.example.cn/bucket", "key", "host", "path or virtual"),
    ],
)
def test_a_bad_setting_is_named(url, key, style, cause):
    with pytest.raises(ValueError, match=cause):
        s3_options(url, key, key, "us-east-1", style)
