"""Customer A's departments and a further contact, and its twin, which waits for a manager to merge it."""

from lims.customers.models import Contact, Customer, Department
from lims.customers.services import save_contact, save_customer, save_department
from lims.site.demo.register import Register
from lims.standards.models import Standard


def fill_register(register: Register, standards: dict[str, Standard], password: str) -> None:
    technician, customer = register.users["technician"], register.customers[0]
    quality = save_department(technician, Department(customer=customer, name="质检部"))
    save_department(technician, Department(customer=customer, name="研发中心"))
    save_contact(
        technician, Contact(customer=customer, name="演示联系人丙", department=quality, phone="000-0000 0003")
    )
    twin = Customer(name="演示客户甲化工有限责任公司", address="示例市示例路 8 号", contact="演示联系人丁")
    save_customer(technician, twin)
