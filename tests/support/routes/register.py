"""Contacts, departments and merging."""

from lims.customers.models import Contact, Department
from tests.support.routes.visitors import API_MANAGER, API_STAFF, INTAKE, MANAGER

ROUTES = {
    "add_contact": ("get", "customer", INTAKE),
    "edit_contact": ("get", "contact", INTAKE),
    "preview_contacts": ("get", None, INTAKE),
    "add_department": ("get", "customer", INTAKE),
    "edit_department": ("get", "department", INTAKE),
    "preview_departments": ("get", None, INTAKE),
    "merge_customer": ("get", "customer", MANAGER),
    "merge_instrument": ("get", "instrument", MANAGER),
    "api-contact-list": ("api", None, API_STAFF),
    "api-contact-detail": ("api", "contact", API_STAFF),
    "api-department-list": ("api", None, API_STAFF),
    "api-department-detail": ("api", "department", API_STAFF),
    "api-customer-merge-list": ("api-post", None, API_MANAGER),
    "api-customer-merge-preview": ("api-post", None, API_MANAGER),
    "api-instrument-merge-list": ("api-post", None, API_MANAGER),
    "api-instrument-merge-preview": ("api-post", None, API_MANAGER),
}


def fill(lab, things):
    department = Department.objects.create(customer=things["customer"], name="质检部")
    contact = Contact.objects.create(customer=things["customer"], name="李工", department=department)
    return {"department": department, "contact": contact}
