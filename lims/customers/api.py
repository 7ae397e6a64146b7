"""`/api/v1/customers/`, `contacts/` and `departments/`."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from lims.accounts.access import INTAKE
from lims.api.fields import Changed, SentModel, Shown
from lims.api.views import Resource, changed, operation
from lims.core.lists.search import IdFilter, Search
from lims.customers.filters import CustomerSearch
from lims.customers.forms import ContactForm, CustomerForm, DepartmentForm
from lims.customers.models import Contact, Customer, Department
from lims.customers.services import save_contact, save_customer, save_department
from lims.customers.twins import likely_twins, twin_warning

_TYPED = CustomerForm.Meta.fields


class CustomerSerializer(Shown):
    merged_ids: Any = serializers.PrimaryKeyRelatedField(
        source="merged", many=True, read_only=True, help_text="The customers that were merged into it."
    )

    class Meta:
        model = Customer
        fields = ["id", *_TYPED, "merged_ids", "version", "created_at", "updated_at"]


class AddedCustomer(CustomerSerializer):
    likely_twins = serializers.ListField(child=serializers.IntegerField())
    warnings = serializers.ListField(child=serializers.CharField())

    class Meta(CustomerSerializer.Meta):
        fields = [*CustomerSerializer.Meta.fields, "likely_twins", "warnings"]


class NewCustomer(SentModel):
    class Meta:
        model = Customer
        fields = _TYPED


class CustomerChange(Changed, SentModel):
    class Meta:
        model = Customer
        fields = [*_TYPED, "version", "change_reason"]


class CustomerViewSet(Resource):
    """The laboratory's customers. For staff."""

    queryset, serializer_class, search = Customer.objects.none(), CustomerSerializer, CustomerSearch
    orderings = ("name", "created_at")

    def visible(self) -> QuerySet:
        return Customer.objects.visible_to(self.user).prefetch_related("merged")

    @operation("Add a customer", AddedCustomer, NewCustomer, roles=INTAKE, status=201)
    def create(self, request: Any) -> Response:
        """It is added even if it has likely twins, which the answer names."""
        added = save_customer(self.user, Customer(**self.sent()))
        twins = [each for each in likely_twins(added.name) if each != added]
        doubts = {
            "likely_twins": [each.pk for each in twins],
            "warnings": [twin_warning(each.name) for each in twins],
        }
        return Response({**self.shown(added), **doubts}, 201)

    @operation("Change a customer", CustomerSerializer, CustomerChange, roles=INTAKE)
    def partial_update(self, request: Any, pk: int) -> Response:
        with self.changing() as (customer, sent):
            return self.answer(save_customer(self.user, changed(customer, sent)))


class ContactSerializer(Shown):
    class Meta:
        model = Contact
        fields = ["id", "customer", *ContactForm.Meta.fields, "version", "created_at", "updated_at"]


class NewContact(SentModel):
    class Meta:
        model = Contact
        fields = ["customer", *ContactForm.Meta.fields]
        validators: list[Any] = []


class ContactChange(Changed, SentModel):
    class Meta:
        model = Contact
        fields = [*ContactForm.Meta.fields, "version", "change_reason"]


class ContactSearch(Search):
    searched = ("name", "phone", "email")
    customer = IdFilter()


class ContactViewSet(Resource):
    """Customers' further contacts. The first is on the customer itself. For staff."""

    queryset, serializer_class, search = Contact.objects.none(), ContactSerializer, ContactSearch

    def visible(self) -> QuerySet:
        return Contact.objects.visible_to(self.user)

    @operation("Add a contact", ContactSerializer, NewContact, roles=INTAKE, status=201)
    def create(self, request: Any) -> Response:
        return self.answer(save_contact(self.user, Contact(**self.sent())), 201)

    @operation("Change a contact", ContactSerializer, ContactChange, roles=INTAKE)
    def partial_update(self, request: Any, pk: int) -> Response:
        with self.changing() as (contact, sent):
            return self.answer(save_contact(self.user, changed(contact, sent)))


class DepartmentSerializer(Shown):
    class Meta:
        model = Department
        fields = ["id", "customer", *DepartmentForm.Meta.fields, "version", "created_at", "updated_at"]


class NewDepartment(SentModel):
    class Meta:
        model = Department
        fields = ["customer", *DepartmentForm.Meta.fields]
        validators: list[Any] = []


class DepartmentChange(Changed, SentModel):
    class Meta:
        model = Department
        fields = [*DepartmentForm.Meta.fields, "version", "change_reason"]


class DepartmentSearch(Search):
    searched = ("name",)
    customer = IdFilter()


class DepartmentViewSet(Resource):
    """Customers' departments. For staff."""

    queryset, serializer_class, search = Department.objects.none(), DepartmentSerializer, DepartmentSearch

    def visible(self) -> QuerySet:
        return Department.objects.visible_to(self.user)

    @operation("Add a department", DepartmentSerializer, NewDepartment, roles=INTAKE, status=201)
    def create(self, request: Any) -> Response:
        return self.answer(save_department(self.user, Department(**self.sent())), 201)

    @operation("Change a department", DepartmentSerializer, DepartmentChange, roles=INTAKE)
    def partial_update(self, request: Any, pk: int) -> Response:
        with self.changing() as (department, sent):
            return self.answer(save_department(self.user, changed(department, sent)))


router = SimpleRouter(use_regex_path=False)
router.register("contacts", ContactViewSet, "api-contact")
router.register("departments", DepartmentViewSet, "api-department")
