import pytest

from lims.customers.models import Customer
from lims.customers.names import twin_key
from lims.customers.twins import twins_by_name
from tests.support.api import Api
from tests.support.browsing import visit

TWIN = {"name": "演示客户甲化工有限责任公司", "address": "示例路 9 号"}


@pytest.mark.parametrize(
    ("one", "other", "are_alike"),
    [
        ("天津海河化工有限公司", "天津市海河化工有限责任公司", True),
        ("天津海河化工有限公司", "海河（天津）化工股份有限公司", True),
        ("海河(天津)化工有限公司", "海河（天津）化工有限公司滨海分公司", True),
        ("ＡＢＣ仪器公司", "abc 仪器有限公司", True),
        ("江苏省苏州市示例药业集团有限公司", "苏州示例药业", True),
        ("示例市第一医院", "示例第一医院东院区", True),
        ("示例大学（南区）", "示例大学", True),
        ("Haihe Chemicals Co., Ltd.", "HAIHE CHEMICALS LIMITED", True),
        ("示例市第一医院", "示例市第二医院", False),
        ("天津海河化工有限公司", "北京海河化工有限公司", False),
        ("第12研究所", "第21研究所", False),
        ("公司", "（）", False),
    ],
)
def test_which_names_are_likely_one_organisations(one, other, are_alike):
    assert (twin_key(one) == twin_key(other)) == are_alike


def test_the_page_asks_once_and_keeps_what_was_typed(lab):
    asked = visit(lab, lab.technician, "/customers/add/").submit(TWIN)
    assert list(asked.errors) == ["is_another"]
    assert asked.listed == ["演示客户甲化工有限公司"]
    assert list(asked.submit().errors) == ["is_another"]
    # The tick does not answer for another customer's twin.
    assert asked.submit(name="演示客户甲化工有限公司").errors["name"] == [
        "This customer is already registered."
    ]
    assert list(asked.submit(name=lab.customers[1].name + "二分厂", is_another="on").errors) == ["is_another"]
    assert asked.save(is_another="on").facts["Address"] == "示例路 9 号"


def test_the_api_adds_a_twin_and_warns(lab):
    added = Api(lab.api(lab.technician)).post("customers/", **TWIN)
    assert added["likely_twins"] == [lab.customers[0].pk]
    assert added["warnings"] == ["This may be the same customer as “演示客户甲化工有限公司”."]
    assert Customer.objects.get(pk=added["id"]).name == TWIN["name"]


def test_many_names_take_one_query_for_each_five_hundred(lab, django_assert_num_queries):
    with django_assert_num_queries(2):
        found = twins_by_name([TWIN["name"], *(f"第{n}厂" for n in range(900))])
    assert {name: twins for name, twins in found.items() if twins} == {TWIN["name"]: [lab.customers[0]]}
