"""What every resource does: who may call it, reading what was sent, and refusing a stale change."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, TypeVar

from django.db.models import Model, Q, QuerySet
from django.http import Http404
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import mixins, viewsets
from rest_framework.response import Response

from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.api import idempotency
from lims.api.description import ERRORS
from lims.api.errors import Refusal
from lims.api.fields import Sent
from lims.api.syncing import latest
from lims.audit.context import because
from lims.core.forms.fields import CHANGE_REASON
from lims.core.lists.queries import among, few_ids
from lims.core.models import stale_error
from lims.core.text import tidy

Method = TypeVar("Method", bound=Callable[..., Any])
Thing = TypeVar("Thing", bound=Model)


def operation(
    summary: str, gives: Any, takes: Any = None, *, roles: Iterable[Role] = (), status: int = 200, **more: Any
) -> Callable[[Method], Method]:
    """Declare a route once, for its checks and its description. `gives` may be a file's media types."""

    def decorate(method: Any) -> Any:
        method.takes, method.roles = takes, tuple(roles)
        responses: Any = gives if isinstance(gives, dict) else {status: gives}
        if isinstance(gives, str):
            responses = {(200, kind): {"type": "string", "format": "binary"} for kind in gives.split()}
            responses[500] = OpenApiResponse(ERRORS, "A stored file is damaged.")
        who = f"Role: {' or '.join(method.roles)}." if method.roles else ""
        description = f"{' '.join((method.__doc__ or '').split())} {who}".strip() or summary
        described = {"request": takes, "responses": responses, **more}
        return extend_schema(summary=summary, description=description, **described)(method)

    return decorate


def changed(thing: Thing, values: dict[str, Any]) -> Thing:
    for name, value in values.items():
        setattr(thing, name, value)
    return thing


class Endpoint(viewsets.GenericViewSet):
    # Without this, it does not exist for a customer.
    is_for_customers = False
    # With this, a read-only token may post to it.
    changes_nothing = False
    lookup_value_converter = "int"
    request: Any

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    @property
    def _method(self) -> Any:
        return getattr(self, self.action or "", None)

    def visible(self) -> QuerySet:
        raise NotImplementedError

    def changed_at(self) -> Any:
        """When anything that the API shows of an object last changed."""
        return latest("updated_at")

    def get_queryset(self) -> QuerySet:
        return self.visible().annotate(changed_at=self.changed_at())

    def initial(self, request: Any, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if not (self.is_for_customers or self.user.is_staff):
            raise Http404
        if roles := getattr(self._method, "roles", ()):
            if self.detail and not self.user.is_staff:
                # What is not theirs answers 404 first, as on every other route.
                self.get_object()
            require_role(self.user, *roles)
        if "Transfer-Encoding" in request.headers and not request.headers.get("Content-Length"):
            # Django would take such a body for an empty one.
            raise Refusal(411, "length_required", _("Send the body with a Content-Length."))
        is_keyed = request.method == "POST" and idempotency.HEADER in request.headers
        if is_keyed and self._method and not self.changes_nothing:
            takes = self._method.takes
            self.post = lambda request, **ids: idempotency.once(
                request,
                lambda: self._method(request, **ids),
                checks_password=bool(takes) and "password" in takes().fields,
            )

    def sent(self) -> dict[str, Any]:
        """The body, read as the operation declares."""
        shape = (self._method.takes or Sent)(
            data=dict(self.request.data.items()), context=self.get_serializer_context()
        )
        if self.request.method == "PATCH":
            # Not `partial`, which would also excuse the fields of a table's rows.
            for field in shape.fields.values():
                field.required = False
        shape.is_valid(raise_exception=True)
        return dict(shape.validated_data)

    def check_version(self, thing: Any, sent: dict[str, Any]) -> None:
        version, header = sent.pop("version", None), self.request.headers.get("If-Match")
        if version is None and header is None:
            message = _("Send the version that you last read, here or as If-Match.")
            raise Refusal(428, "version_required", message, "version")
        stale = stale_error().messages[0]
        # A proxy that compresses the answer makes its ETag weak.
        if header is not None and not re.fullmatch(f'(W/)?"?{thing.version}"?', header.strip()):
            raise Refusal(412, "stale", stale, "If-Match")
        if version not in (None, thing.version):
            raise Refusal(409, "stale", stale, "version")

    @contextmanager
    def changing(self) -> Iterator[tuple[Any, dict[str, Any]]]:
        """The object as the client last read it, and what was sent. Saving refuses a change made since."""
        thing, sent = self.get_object(), self.sent()
        self.check_version(thing, sent)
        with because(tidy(sent.pop(CHANGE_REASON, ""), lines=True)):
            yield thing, sent

    def shown(self, thing: Model) -> Any:
        return self.get_serializer(self.get_queryset().get(pk=thing.pk)).data

    def answer(self, thing: Model, status: int = 200) -> Response:
        return Response(self.shown(thing), status)

    def finalize_response(self, request: Any, response: Any, *args: Any, **kwargs: Any) -> Any:
        if isinstance(data := getattr(response, "data", None), dict) and "version" in data:
            response["ETag"] = f'"{data["version"]}"'
        return super().finalize_response(request, response, *args, **kwargs)


class Resource(mixins.ListModelMixin, mixins.RetrieveModelMixin, Endpoint):
    search: Any = None
    # Besides `id` and `updated_at`.
    orderings: tuple[str, ...] = ()

    def may_have_changed(self, moment: datetime) -> list[Q]:
        """For a long list: conditions that indexes serve, and one of which each changed object meets."""
        return []

    def updated_since(self, moment: datetime) -> Q:
        changed, signs = Q(changed_at__gte=moment), self.may_have_changed(moment)
        ids = few_ids(map(self.visible().model.objects.filter, signs)) if signs else None
        return changed if ids is None else among(ids) & changed
