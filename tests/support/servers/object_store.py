"""A stand-in for S3 (moto), on a free loopback port."""

import logging
from contextlib import contextmanager

import boto3
from moto.server import ThreadedMotoServer

from tests.support.servers.processes import LOOPBACK, free_port

BUCKET, ACCESS_KEY, SECRET_KEY = "laboratory", "made-up-access", "made-up-secret"


class ObjectStore:
    def __init__(self):
        logging.getLogger("werkzeug").setLevel(logging.WARNING)
        port = free_port()
        self.endpoint = f"http://{LOOPBACK}:{port}"
        self.server = ThreadedMotoServer(LOOPBACK, port, verbose=False)
        self.client = boto3.client(
            "s3",
            "us-east-1",
            endpoint_url=self.endpoint,
            aws_access_key_id=ACCESS_KEY,
            aws_secret_access_key=SECRET_KEY,
        )

    def settings(self, folder):
        return {
            "LIMS_S3_URL": f"{self.endpoint}/{BUCKET}/{folder}",
            "LIMS_S3_ACCESS_KEY": ACCESS_KEY,
            "LIMS_S3_SECRET_KEY": SECRET_KEY,
        }

    def objects(self, folder):
        """Each one's content, by its name within the folder."""
        listed = self.client.list_objects_v2(Bucket=BUCKET, Prefix=f"{folder}/").get("Contents", [])
        return {
            each["Key"].removeprefix(f"{folder}/"): self.client.get_object(Bucket=BUCKET, Key=each["Key"])[
                "Body"
            ].read()
            for each in listed
        }


@contextmanager
def object_store():
    store = ObjectStore()
    store.server.start()
    try:
        store.client.create_bucket(Bucket=BUCKET)
        yield store
    finally:
        store.server.stop()
