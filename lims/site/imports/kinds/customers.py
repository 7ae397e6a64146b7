"""Customers, who are known by their names."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import partial

from lims.accounts.access import INTAKE
from lims.accounts.models import User
from lims.core.text import Text
from lims.core.text.language import local
from lims.customers.models import Customer
from lims.customers.names import twin_key
from lims.customers.services import save_customer
from lims.customers.twins import twin_warning, twins_by_name
from lims.site.imports.columns import Column, of_field
from lims.site.imports.files.cells import folded
from lims.site.imports.kinds import register_rows
from lims.site.imports.kinds.kind import Counted, Kind, Write
from lims.site.imports.rows import REQUIRED, Row

_FIELDS = {
    "name": register_rows.CUSTOMER_SYNONYMS + "|单位|委托单位名称",
    "name_en": "英文名称|英文名|名称(英文)|English name",
    "address": "地址|客户地址|单位地址|委托单位地址|委托方地址|通讯地址|联系地址|详细地址|customer address",
    "address_en": "英文地址|地址(英文)|English address",
    "contact": "联系人|联络人|contact person",
    "phone": "联系电话|电话|电话号码|手机|手机号|手机号码|联系方式|phone number|tel|mobile",
    "email": "电子邮箱|电子邮件|邮箱|email address|mail",
    "declines_reminders": "不发送到期提醒|no reminders",
    "notes": register_rows.NOTES_SYNONYMS,
}
_MERGED = Text("It was merged into {name}, which stays as it is.", "已并入{name}，不作更改。")


def _columns() -> list[Column]:
    return [
        of_field(Customer, name, also, required=name in {"name", "address"}) for name, also in _FIELDS.items()
    ]


def _plan(actor: User, rows: Sequence[Row], counted: Counted) -> Iterator[Write]:
    customers, repeats = register_rows.Customers(actor), register_rows.Repeats()
    read = {row: register_rows.read_fields(row, Customer, _FIELDS) for row in rows}
    twins = twins_by_name(values["name"] for values in read.values() if "name" in values)
    in_file: dict[str, str] = {}
    for row in counted(rows):
        values = read.pop(row)
        row.name = values.pop("name", "")
        if not row.name:
            row.refuse(REQUIRED, "name")
            continue
        stored = row.read("name", customers.named)
        if stored and folded(stored.name) != folded(row.name):
            # An old list must not bring the other's address back.
            row.note, row.link = local(_MERGED.format(name=stored.name)), stored.get_absolute_url()
            continue
        if not repeats.is_first(row, stored.pk if stored else folded(row.name), values):
            continue
        customer = copy(stored) if stored else Customer(name=row.name)
        register_rows.assign(customer, values)
        register_rows.check(row, customer)
        row.is_new, row.link = not stored, stored.get_absolute_url() if stored else ""
        if not stored:
            alike = [
                *(each.name for each in twins.get(row.name, ())),
                in_file.setdefault(twin_key(row.name), row.name),
            ]
            row.note = " ".join(twin_warning(name) for name in alike if name != row.name)
        before = register_rows.described(stored, _FIELDS) if stored else {}
        if register_rows.note_changes(row, before, register_rows.described(customer, _FIELDS)):
            yield row, partial(save_customer, actor, customer)


KIND = Kind(
    Text("Customers", "客户"),
    Text(
        "One row to a customer. A name that is registered already updates that customer.",
        "每个客户一行。名称已登记的，更新该客户。",
    ),
    INTAKE,
    "customers",
    _columns,
    lambda procedure: _columns(),
    _plan,
)
