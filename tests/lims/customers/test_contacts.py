from lims.customers.models import Contact
from lims.mail.recipients import addresses_of
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.laboratory import day


def test_contacts_and_departments_are_offered_found_mailed_and_exported(lab):
    customer = lab.edit(lab.customers[0], contact="王工", email="wang@a.example")
    assert "contact" not in visit(lab, lab.technician, "/orders/add/").values
    page = visit(lab, lab.technician, customer.get_absolute_url())
    page = page.follow("Add a department").save(name="质检部")
    assert list(page.follow("Add a department").submit(name="质检部").errors) == ["name"]
    form = page.follow("Add a contact")
    assert list(form.submit(name="李工", gets_mail="on").errors) == ["email"]
    department = customer.departments.get()
    page = form.save(
        name="李工", phone="１３８", email="li@a.example", gets_mail="on", department=department.pk
    )
    page = page.follow("Add a contact").save(name="赵工", email="zhao@a.example")
    assert "Mail goes to: wang@a.example, li@a.example" in page.text
    assert "zhao@a.example" not in addresses_of(customer)

    li = Contact.objects.get(name="李工")
    form = visit(lab, lab.technician, "/orders/add/", customer=customer.pk)
    assert list(form.submit(customer=lab.customers[1].pk, contact=li.pk).errors) == ["contact"]
    form.save(contact=li.pk)
    order = li.orders.get()
    assert visit(lab, lab.reviewer, order.get_absolute_url()).facts["Contact"] == "李工 138"
    assert visit(lab, lab.reviewer, "/orders/", q="李工").listed == [order.number]
    for word in ("李工", "质检部"):
        assert visit(lab, lab.reviewer, "/customers/", q=word).listed == [customer.name]
    exported = lab.client(lab.manager).get("/customers/", {"export": "csv"}).getvalue().decode()
    assert '"李工 138 li@a.example; 赵工 zhao@a.example","质检部"' in exported

    lab.edit(li, has_left=True)
    assert "li@a.example" not in addresses_of(customer)
    assert "李工" not in lab.client(lab.technician).get("/contacts/choices/", {"customer": customer.pk}).text
    assert visit(lab, lab.technician, f"/orders/{order.pk}/edit/").values["contact"] == [str(li.pk)]


def test_nothing_names_another_customers_contact_or_department(lab):
    api, (a, b) = Api(lab.api(lab.technician)), lab.customers
    department = api.post("departments/", customer=a.pk, name="质检部")["id"]
    contact = api.post("contacts/", customer=a.pk, name="李工")["id"]
    assert api.ids(f"contacts/?customer={b.pk}") == []
    wrong = {"customer": b.pk, "name": "赵工", "department": department}
    assert api.refused("POST", "contacts/", wrong) == (400, {"department": "invalid"})
    wrong = {"customer": b.pk, "received_on": day().isoformat(), "contact": contact}
    assert api.refused("POST", "orders/", wrong) == (400, {"contact": "invalid"})
    instrument = lab.instrument().pk
    api.patch(f"instruments/{instrument}/", department=department)
    assert api.ids(f"instruments/?department={department}") == api.ids("instruments/?q=质检") == [instrument]
    assert api.patch(f"instruments/{instrument}/", customer=b.pk)["department"] is None
