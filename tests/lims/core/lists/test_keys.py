import pytest
from django.db import connection

from lims.audit.models import AuditEntry
from lims.core.lists.keys import fill_keys
from lims.core.lists.pinyin import initials
from lims.core.lists.sort_keys import sort_key
from lims.customers.models import Customer
from lims.customers.services import save_customer


@pytest.mark.parametrize(
    "texts",
    [
        # bei, chang, chong, hai, xi'an, xia, xian, zhong
        ["北京", "长春", "重庆", "海河", "西安", "厦门", "先锋", "重工"],
        ["中国银行", "中国银河", "中国银星"],
        # By tone: 山 is shān, and 陕 is shǎn.
        ["山西", "陕西"],
        ["Alpha", "北京", "delta", "Émile", "福州", "ＺＥＴＡ"],
        ["9", "10", "H-1", "h-02", "Ｈ－３", "H 4", "H-10", "H-10-2", "H-10-11", "H-10A", "HA-1"],
        ["0.25 mL", "0.5 mL", "2 mL", "2.5 mL", "10 mL"],
        ["2026.2.1", "2026.10.1"],
        ["津字〔2025〕10 号", "津字〔2026〕9 号", "津字〔2026〕10 号"],
        ["Z", "Φ5", ""],
    ],
    ids=ascii,
)
def test_texts_sort_as_people_would_put_them(texts):
    backwards = texts[::-1]
    assert sorted(backwards, key=sort_key) == texts


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("海河化工", "hhhg"),
        ("重庆长安", "cqca"),
        ("厦门银行天津分行", "xmyhtjfh"),
        ("天津市长江重工", "tjscjzg"),
        ("ＡＢＣ（西藏）3 厂", "abcxz3c"),
        ("Delta Ltd.", ""),
    ],
    ids=ascii,
)
def test_a_names_initials_follow_its_words(name, expected):
    assert initials(name) == expected


@pytest.mark.postgres
def test_every_way_of_writing_keeps_the_keys_right(db):
    def listed():
        return list(Customer.objects.values_list("name", "name_initials"))

    one, _other = Customer.objects.bulk_create([Customer(name="厦门"), Customer(name="海河")])
    assert listed() == [("海河", "hh"), ("厦门", "xm")]
    Customer.objects.filter(name="厦门").update(name="重庆")
    assert listed() == [("重庆", "cq"), ("海河", "hh")]
    one.name = "天津"
    one.save(update_fields=["name"])
    assert listed() == [("海河", "hh"), ("天津", "tj")]
    one.name = "长春"
    Customer.objects.bulk_update([one], ["name"])
    assert listed() == [("长春", "cc"), ("海河", "hh")]
    with connection.cursor() as cursor:
        cursor.execute("UPDATE customers_customer SET name_key = '', name_initials = ''")
    fill_keys(Customer)
    assert listed() == [("长春", "cc"), ("海河", "hh")]


@pytest.mark.postgres
def test_the_longest_name_fits_the_index_and_its_keys_stay_out_of_the_trail(lab):
    name = "".join(chr(0x20000 + 97 * number) for number in range(200))
    customer = save_customer(lab.manager, Customer(name=name, address="天津"))
    lab.edit(customer, name="海河化工")
    assert AuditEntry.objects.latest("pk").changes == {"name": [name, "海河化工"]}
    assert Customer.objects.get(name_initials="hhhg") == customer
