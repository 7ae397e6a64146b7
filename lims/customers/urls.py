from django.urls import path

from lims.customers import views

urlpatterns = [
    path("customers/", views.customers, name="customers"),
    path("customers/add/", views.edit_customer, name="add_customer"),
    path("customers/<int:pk>/", views.customer, name="customer"),
    path("customers/<int:pk>/edit/", views.edit_customer, name="edit_customer"),
    path("customers/<int:customer_id>/contacts/add/", views.edit_contact, name="add_contact"),
    path("customers/<int:customer_id>/departments/add/", views.edit_department, name="add_department"),
    path("contacts/<int:pk>/edit/", views.edit_contact, name="edit_contact"),
    path("departments/<int:pk>/edit/", views.edit_department, name="edit_department"),
    path("contacts/choices/", views.choices, {"name": "contact"}, name="preview_contacts"),
    path("departments/choices/", views.choices, {"name": "department"}, name="preview_departments"),
]
