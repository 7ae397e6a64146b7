"""A client of the REST API that holds every exchange against the OpenAPI description."""

import json
import re
from functools import cache

from jsonschema import Draft202012Validator

from lims.api.description import description

ROOT = "/api/v1/"


def _closed(schema):
    """An answer may have no field that the description lacks. A result has its procedure's own."""
    if isinstance(schema, list):
        return [_closed(part) for part in schema]
    if not isinstance(schema, dict):
        return schema
    is_listed = schema.get("type") == "object" and "working" not in schema.get("properties", ["working"])
    return ({"additionalProperties": False} if is_listed else {}) | {k: _closed(v) for k, v in schema.items()}


@cache
def described():
    return _closed(json.loads(description()))


def _check(value, content):
    schema = content["application/json"]["schema"] | {"components": described()["components"]}
    Draft202012Validator(schema, format_checker=Draft202012Validator.FORMAT_CHECKER).validate(value)


def _check_exchange(response, body):
    method, path = response.request["REQUEST_METHOD"].lower(), response.request["PATH_INFO"]
    routes = [each for each in described()["paths"] if re.fullmatch(re.sub("{.*?}", "[^/]+", each), path)]
    (route,) = [path] if path in routes else routes
    operation = described()["paths"][route][method]
    content = operation["responses"][str(response.status_code)].get("content", {})
    if response.get("Content-Type") == "application/json":
        _check(response.json(), content)
    elif response.status_code != 204:
        assert response["Content-Type"] in content
    if isinstance(body, dict) and body and response.status_code < 300:
        _check(body, operation["requestBody"]["content"])


class Api:
    """A client of the API.

    `get`, `post` and `patch` give the JSON of a success. `send` gives any response.
    """

    def __init__(self, client):
        self.client = client

    def send(self, method, path, body=None, **headers):
        """A body that is text or bytes goes as it is."""
        data = json.dumps(body) if isinstance(body, dict) else body or ""
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        address = path if path.startswith("http") else ROOT + path
        response = self.client.generic(method, address, data, "application/json", headers=headers)
        _check_exchange(response, body)
        return response

    def _succeed(self, *request):
        response = self.send(*request)
        assert response.status_code < 300, response.json()
        return response.json() if response.content else None

    def get(self, path):
        return self._succeed("GET", path)

    def post(self, path, **body):
        return self._succeed("POST", path, body)

    def patch(self, path, **body):
        return self._succeed("PATCH", path, {"version": self.get(path)["version"]} | body)

    def ids(self, path):
        return [each["id"] for each in self.get(path)["results"]]

    def refused(self, *request, **headers):
        """The status, and each error's field and code."""
        response = self.send(*request, **headers)
        assert response.status_code >= 400, response.json()
        return response.status_code, {each["field"]: each["code"] for each in response.json()["errors"]}
