"""Lists as they are really typed and pasted."""

import pytest
from django.core.exceptions import ValidationError

from lims.orders.serial_lists import read_listing

pytestmark = pytest.mark.usefixtures("english")


def read(listed, known=()):
    lines = read_listing(listed, known).lines
    assert [line for line in lines if line.doubt or line.fault] == []
    return "|".join(f"{line.serial}:{line.condition}".rstrip(":") for line in lines)


@pytest.mark.parametrize(
    ("listed", "items"),
    [
        ("H-01，H-02、H-03；", "H-01|H-02|H-03"),
        ("1,2, 3", "1|2|3"),
        ("H-01 H-02\u3000H-10", "H-01|H-02|H-10"),
        ("J-08~J-10", "J-08|J-09|J-10"),
        ("Ｊ－０９ ～ １０，K1\t有划痕", "J-09:有划痕|J-10:有划痕|K1:有划痕"),
        ("9号至11号", "9号|10号|11号"),
        ("1\tH-05\t完好\n2\tH-06\t缺口2mm", "H-05|H-06:缺口2mm"),
        ("序号\t名称\t编号\t出厂编号\t外观\n1\t容量瓶\tZC-9\t7\t裂纹\n2", "7:裂纹"),
        ("序号\t管号\n5\t12", "12"),
        ("1\t完好\n2\t无\n3\tＯＫ\n4\t/\n5\t——\n6\t无塞\nH-7 完好", "1|2|3|4|5|6:无塞|H-7"),
        ('"A1~A2"\n“SN 12, b”', "A1~A2|SN 12, b"),
        ("2023-001\n1-10\nA/7\n甲3号", "2023-001|1-10|A/7|甲3号"),
    ],
)
def test_a_list_with_one_reading_is_read(listed, items):
    assert read(listed) == items


@pytest.mark.parametrize(
    ("listed", "cause"),
    [
        *((text, "may hold a defect") for text in ("H-04 有划痕", "H-04（有划痕）", "SN 1234", "1 2 3")),
        *((text, "several items") for text in ("H-01,02", "H-04，裂纹", "1,234", "J01-J10", "H-1/H-2")),
        *((text, "ends do not match") for text in ("J-10~J-01", "J-01~K-10", "2023001~010", "A~B", "1~2~3")),
        *(
            (text, "as its defect")
            for text in ("7\tH-05\n9\tH-08", "1\t50\n2\t100", "H-1\tH-2", "H-1\t50 mL")
        ),
    ],
)
def test_a_line_with_two_readings_is_asked_about(listed, cause):
    assert cause in read_listing(listed).lines[0].doubt


def test_a_number_in_the_register_stands_as_it_is():
    assert read("A1~A2\nSN 1, B2", {"a1~a2", "sn 1"}) == "A1~A2|SN 1|B2"


def test_what_is_left_out_is_said_and_ranges_have_a_limit():
    assert read_listing("序号\t规格\t编号\n1\t50 mL\tA1").unread == ["规格"]
    with pytest.raises(ValidationError, match="No column is headed"):
        read_listing("序号\t规格\t管号\n1\t50 mL\tA1")
    assert "has 501 items" in read_listing("J1~J501").lines[0].fault
    assert len(read_listing("1~500," * 1000 + "\n1~500" * 1000).lines) == 1000
