"""`/api/v1/attachments/`."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibration.attachments import rules
from calibration.attachments.models import MAX_CAPTION, Attachment, AttachmentQuerySet, Standing
from calibration.attachments.services import attach, change_attachment, remove_attachment, send_attachment
from calibration.models import Run
from lims.accounts.models import Role
from lims.api.fields import Changed, Numbered, Reason, Sent, Shown, Visible, numbered, text
from lims.api.parsing import OneFile
from lims.api.scans import read_sent_scan
from lims.api.syncing import latest
from lims.api.views import Resource, operation
from lims.core.lists.search import IdFilter, Search
from lims.files.uploads import SCAN_LIMITS, SCAN_TYPES
from lims.orders.models import Order, OrderItem
from lims.standards.models import Standard

_HOLDERS = ("order", "order_item", "run", "standard")
_SHARED = "Whether the customer sees it: a run's once it is issued, a standard's never."


class AttachmentSearch(Search):
    searched = ("name", "caption")
    order, order_item, run, standard = IdFilter(), IdFilter("item"), IdFilter(), IdFilter()
    instrument = IdFilter(method="of_instrument")

    def of_instrument(self, attachments: AttachmentQuerySet, name: str, pk: int) -> QuerySet:
        return attachments.of_instrument(pk)


class AttachmentSerializer(Shown):
    staff_only = ("run", "standard", "added_by", "removed_at", "removal_reason")
    order_item = serializers.IntegerField(
        source="item_id", allow_null=True, help_text="`order` is then its order."
    )
    certificate = serializers.SerializerMethodField(help_text="That of its run, once the run is signed.")
    verification_notice = serializers.SerializerMethodField(help_text="Likewise, for a failed verification.")
    content_type = serializers.CharField(source="file.content_type")
    size = serializers.IntegerField(source="file.size")
    sha256 = serializers.CharField(source="file.sha256")
    is_shared = serializers.BooleanField(help_text=_SHARED)
    standing = serializers.ChoiceField(
        Standing.values,
        allow_null=True,
        help_text="Only of a run's. `pending` will be listed in the record, and `frozen` is. `later` came "
        "after submission, and `aside` from someone who did not work on the sheet: neither is listed.",
    )
    added_by = serializers.CharField(source="added_by.name")

    class Meta:
        model = Attachment
        fields = ["id", *_HOLDERS, "certificate", "verification_notice", "name", "caption", "content_type"]
        fields += ["size", "sha256", "is_shared", "standing", "added_by", "removed_at", "removal_reason"]
        fields += ["version", "created_at", "updated_at"]

    def get_certificate(self, attachment: Attachment) -> Numbered | None:
        document = attachment.certificate
        return numbered(document if document and not document.is_notice else None)

    def get_verification_notice(self, attachment: Attachment) -> Numbered | None:
        document = attachment.certificate
        return numbered(document if document and document.is_notice else None)


class NewAttachment(Sent):
    """Name one of `order`, `order_item`, `run` and `standard`."""

    file = serializers.FileField(help_text=SCAN_LIMITS)
    order = Visible(queryset=Order.objects.all(), required=False)
    order_item = Visible(queryset=OrderItem.objects.all(), required=False)
    run = Visible(queryset=Run.objects.all(), required=False)
    standard = Visible(queryset=Standard.objects.all(), required=False)
    caption = text(MAX_CAPTION)
    is_shared = serializers.BooleanField(required=False, help_text=_SHARED)


class AttachmentChange(Changed):
    caption = text(MAX_CAPTION, "That of a frozen file cannot change.")
    is_shared = serializers.BooleanField(required=False, help_text=_SHARED)


class AttachmentViewSet(Resource):
    """Photographs and files on orders, items, runs and standards. A customer gets those marked for them.

    A list leaves out removed ones, but gives them to staff with `updated_since`.
    """

    queryset, serializer_class, search = Attachment.objects.none(), AttachmentSerializer, AttachmentSearch
    is_for_customers = True
    orderings = ("created_at",)

    def get_parsers(self) -> list[Any]:
        is_upload = not self.detail and getattr(self.request, "method", "") == "POST"
        return [OneFile()] if is_upload else super().get_parsers()

    def visible(self) -> QuerySet:
        visible = Attachment.objects.visible_to(self.user).for_lists()
        return visible if self.detail or self.request.query_params.get("updated_since") else visible.kept()

    def changed_at(self) -> Any:
        return latest("updated_at", "run__updated_at", "order__updated_at", "added_by__updated_at")

    @operation(
        "Attach a file",
        {201: AttachmentSerializer, 200: AttachmentSerializer},
        NewAttachment,
        roles=list(Role),
    )
    def create(self, request: Any) -> Response:
        """A file that is there already is answered with 200, and stays as it was.

        An order, an item and a standard need a technician or a manager, and a draft an authorised technician.
        """
        sent = self.sent()
        if len(request.FILES.getlist("file")) > 1:
            raise ValidationError({"file": _("Send one file in each request.")})
        if len(holders := [sent.pop(name) for name in _HOLDERS if name in sent]) != 1:
            raise ValidationError(_("Name exactly one of order, order_item, run and standard."))
        rules.may_attach(self.user, holders[0])
        file = sent.pop("file")
        attachment, is_new = attach(self.user, holders[0], read_sent_scan(file), file.name, **sent)
        return self.answer(attachment, 201 if is_new else 200)

    @operation("Change its caption, or who sees it", AttachmentSerializer, AttachmentChange, roles=list(Role))
    def partial_update(self, request: Any, pk: int) -> Response:
        with self.changing() as (attachment, sent):
            return self.answer(change_attachment(self.user, attachment, **sent))

    @operation("Remove it", AttachmentSerializer, Reason, roles=list(Role))
    @action(detail=True, methods=["post"])
    def remove(self, request: Any, pk: int) -> Response:
        """Staff can still download it. One that is frozen with its run cannot be removed."""
        return self.answer(remove_attachment(self.user, self.get_object(), self.sent()["reason"]))

    @operation("Download it", " ".join(SCAN_TYPES))
    @action(detail=True)
    def download(self, request: Any, pk: int) -> HttpResponse:
        return send_attachment(self.user, self.get_object())


router = SimpleRouter(use_regex_path=False)
router.register("attachments", AttachmentViewSet, "api-attachment")
