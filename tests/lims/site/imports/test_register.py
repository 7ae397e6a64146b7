"""What an import makes of customers, instruments and standards."""

import pytest
from django.core.exceptions import PermissionDenied

from lims.audit.models import AuditEntry
from lims.core.text import InputError
from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.site.imports.kinds import KINDS
from lims.site.imports.plans import carry_out
from lims.standards.models import Standard
from tests.support.imports import A, B, imported, planned, refusals


def test_a_known_customer_is_updated_and_a_blank_erases_nothing(lab):
    plan = planned(lab.technician, "customers", f"委托单位,地址,英文地址\n{A},新路 1 号,\n{B},,")
    assert [row.changes for row in plan.rows] == [[("Address", "示例市示例路 8 号", "新路 1 号")], []]
    carry_out(plan, "台账.csv")
    assert Customer.objects.values_list("address", "address_en").get(name=A) == (
        "新路 1 号",
        "8 Example Road",
    )
    entry = AuditEntry.objects.latest("pk")
    assert (entry.actor, entry.channel, entry.reason) == (lab.technician, "import", "Imported from 台账.csv")
    assert entry.changes == {"address": ["示例市示例路 8 号", "新路 1 号"]}


def test_a_name_is_known_whatever_its_brackets_case_and_spaces(lab):
    imported(lab.technician, "customers", "name,address\nABÉ（天津）公司,一号路")
    assert imported(lab.technician, "customers", "name,address\nａｂe\u0301 (天津) 公司,一号路") == [
        "unchanged"
    ]


def test_every_refused_row_is_named_and_nothing_is_imported(lab):
    rows = ["好,一号路,", "缺,,", ",二号路,", "错,三号路,no", "好,四号路,", "好,一号路,", f"{'长' * 201},路,"]
    plan = planned(lab.technician, "customers", "\n".join(["name,address,email", *rows]))
    assert plan.refusals == [
        "Row 3: Address: This must be filled in.",
        "Row 4: Name: This must be filled in.",
        "Row 5: Email: Enter a valid email address.",
        "Row 6: Row 2 is about this too, and says something else.",
        "Row 8: Name: Ensure this value has at most 200 characters (it has 201).",
    ]
    assert plan.rows[5].note == "It repeats row 2."
    with pytest.raises(InputError, match="Row 3"):
        carry_out(plan, "a.csv")
    assert Customer.objects.count() == 2


def test_a_change_made_meanwhile_undoes_the_whole_import(lab):
    plan = planned(lab.technician, "customers", f"name,address\n新,一号路\n{A},二号路")
    lab.edit(lab.customers[0], contact="王工")
    entries = AuditEntry.objects.count()
    with pytest.raises(InputError, match="Row 3: Someone changed this"):
        carry_out(plan, "a.csv")
    assert (Customer.objects.count(), AuditEntry.objects.count()) == (2, entries)


def test_an_imports_entries_are_chained_in_one_go(lab, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks() as callbacks:
        imported(lab.technician, "customers", "name,address\n甲,路\n乙,路\n丙,路")
    (link,) = callbacks
    link()
    assert AuditEntry.objects.filter(channel="import", link__isnull=False).count() == 3


def test_each_kind_needs_the_role_that_its_pages_need(lab):
    def allowed(user, kind):
        with pytest.raises((PermissionDenied, InputError)) as refusal:
            planned(user, kind, "")
        return refusal.type is InputError

    assert {kind: [name for name, user in lab.users.items() if allowed(user, kind)] for kind in KINDS} == {
        "customers": ["manager", "technician"],
        "instruments": ["manager", "technician"],
        "standards": ["manager"],
        "readings": ["technician"],
    }


PROCEDURES = (
    "Density-refractometer; Volumetric glassware; Plastic volumetric ware; Pyknometer with thermometer; "
    "Liquid-in-glass thermometer; Other (no procedure)."
)
FLASKS = "委托单位,校准项目,出厂编号,标称容量,温度计分度值,制造厂\n"


def test_a_serial_number_is_another_instrument_for_another_customer_size_or_spelling(lab):
    rows = [
        f"{A},附温比重瓶,07,100",
        f"{B},pyknometer,07,100",
        f"{A},附温比重瓶,07,50",
        f"{A},附温比重瓶,7,100",
    ]
    content = FLASKS + "".join(f"{row},0.5,\n" for row in rows)
    assert imported(lab.technician, "instruments", content) == ["created"] * 4
    assert imported(lab.technician, "instruments", content) == ["unchanged"] * 4
    assert imported(lab.technician, "instruments", FLASKS + f"{A},,07,50.0 mL,,天玻") == ["updated"]
    changed = Instrument.objects.get(maker="天玻")
    assert (changed.customer.name, changed.serial_number, changed.model) == (A, "07", "50 mL")
    assert (
        "has several of this number" in refusals(lab.technician, "instruments", FLASKS + f"{A},,07,,,新")[0]
    )


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("无名公司,附温比重瓶,1,100,0.5", "Customer: There is no customer “无名公司”."),
        (f"{A},卡尺,1,100,0.5", "Procedure: “卡尺” is not one of: "),
        (f"{A},,1,100,0.5", "Procedure: This must be filled in, with one of: " + PROCEDURES),
        (f"{A},附温比重瓶,,100,0.5", "Serial number: This must be filled in."),
        (f"{A},附温比重瓶,1,,0.5", "Nominal volume: This field is required."),
        (f"{A},附温比重瓶,1,100 g,0.5", "Nominal volume: Expected a number in mL, not “100 g”."),
        (f"{A},thermometer,1,100,0.5", "has no such field."),
    ],
)
def test_a_bad_instrument_is_refused_by_its_column(lab, row, cause):
    (refusal,) = refusals(lab.technician, "instruments", FLASKS + row)
    assert cause in refusal


def test_a_ledger_is_told_which_columns_to_add_and_imports_once_it_has_them(lab):
    def ledger(headings="", cells=""):
        rows = "".join(f"{A},容量瓶,100mL,{serial}{cells}\n" for serial in "12")
        return f"委托单位,器具名称,型号规格,出厂编号{headings}\n{rows}"

    glassware = (
        "For “Volumetric glassware”, add these columns: “Kind” (Volumetric flask; Graduated pipette; "
        "Single-mark pipette; Graduated dropper; Burette; Measuring cylinder; Measuring cup; Beaker); "
        "“Nominal volume / mL” (a number); “Material” (Soda-lime glass; Borosilicate glass)."
    )
    first, *by_procedure = planned(lab.technician, "instruments", ledger()).notes
    assert first == f"Add a column “Procedure”, and give each row one of: {PROCEDURES}"
    assert (len(by_procedure), by_procedure[1]) == (5, glassware)
    assert planned(lab.technician, "instruments", ledger(",Procedure", ",常用玻璃量器")).notes == [glassware]
    whole = ledger(
        ",Procedure,Kind,Nominal volume / mL,Material", ",常用玻璃量器,Volumetric flask,100,硼硅玻璃"
    )
    assert imported(lab.technician, "instruments", whole) == ["created"] * 2
    assert planned(lab.technician, "instruments", ledger()).notes == []


def with_interval(heading, cell):
    return f"委托单位,器具名称,出厂编号,标称容量,温度计分度值,{heading}\n{A},附温比重瓶,1,100,0.2,{cell}\n"


@pytest.mark.parametrize(
    ("heading", "cell", "months"),
    [
        ("检定周期", "12", 12),
        ("检定周期", "３年", 36),
        ("校准周期", "三个月", 3),
        ("校准周期", "半年", 6),
        ("校准周期（月）", "3", 3),
        ("校准周期（月）", "1.5 Years", 18),
        ("检定/校准周期(年)", "2", 24),
        ("interval_months", "1", 1),
    ],
)
def test_an_interval_is_read_in_months_or_years(lab, heading, cell, months):
    assert imported(lab.technician, "instruments", with_interval(heading, cell)) == ["created"]
    assert Instrument.objects.get().interval_months == months


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("3", "could be months or years"),
        ("0.3年", "not a whole number of months"),
        ("30年", "240"),
        ("0", "1"),
    ],
)
def test_a_doubtful_interval_is_refused(lab, cell, cause):
    (row,) = planned(lab.technician, "instruments", with_interval("检定周期", cell)).rows
    (refusal,) = row.causes
    assert refusal.startswith("Interval, in months: ")
    assert cause in refusal


def test_a_unit_in_a_heading_is_converted_or_refused(lab):
    content = (
        "customer,procedure,serial no.,Nominal volume ({}),Thermometer division\n"
        + f"{A},pyknometer,1,0.025,0.5"
    )
    assert "Expected a number in mL" in refusals(lab.technician, "instruments", content.format("g"))[0]
    imported(lab.technician, "instruments", content.format("L"))
    assert Instrument.objects.get().item["nominal"] == "25"


def test_beside_a_serial_number_a_plain_number_is_some_other_column(lab):
    content = f"编号,{FLASKS}99,{A},附温比重瓶,007,100,0.5,"
    assert planned(lab.technician, "instruments", content).notes == [
        "These columns are not imported: A 编号."
    ]
    imported(lab.technician, "instruments", content)
    assert Instrument.objects.get().serial_number == "007"


def test_a_column_of_classes_is_known_by_its_short_heading(lab):
    headings = "客户,校准项目,出厂编号,量器类型,标称容量,材质,等级"
    imported(lab.technician, "instruments", f"{headings}\n{A},常用玻璃量器,007,单标线容量瓶,100,硼硅玻璃,A级")
    assert Instrument.objects.get().item["class"] == "A"


@pytest.mark.parametrize(("typed", "stored"), [("Ⅰ级", "I"), ("Ⅲ", "III")])
def test_a_balances_class_may_be_a_roman_numeral(lab, typed, stored):
    headings = "编号,类别,名称,测量范围下限,测量范围上限,准确度等级"
    imported(lab.manager, "standards", f"{headings}\nN1,天平,电子天平,0,220,{typed}")
    assert Standard.objects.get(number="N1").characteristics == {"class": stored}


CERTIFIED = "编号,证书编号,溯源单位,校准日期,有效期至,不确定度,分量名称,给出形式,数值,k\n"
RENEWAL = "DEMO-B01,R-1,市计量院,2030.1.1,2030.12.31,I 级,示值误差,expanded,0.2 mg,2\n"


def test_a_new_certificate_joins_a_standards_old_ones(lab):
    assert imported(lab.manager, "standards", CERTIFIED + RENEWAL) == ["updated"]
    new, *old = lab.standards["balance"].certificates.all()
    assert (new.number, len(old)) == ("R-1", 2)
    assert new.terms == [{"name": "示值误差", "form": "expanded", "value": "0.0002", "k": "2"}]


def test_a_changed_term_is_previewed_and_the_others_stay(lab):
    held = lab.standards["balance"].certificates.first()
    plan = planned(lab.manager, "standards", CERTIFIED + f"DEMO-B01,{held.number},,,,,偏载,rectangular,0.09,")
    ((_label, old, new),) = plan.rows[0].changes
    assert (old[-8:], new[-7:]) == ("±0.100 g", "±0.09 g")
    carry_out(plan, "a.csv")
    held.refresh_from_db()
    assert [term["value"] for term in held.terms] == ["0.020", "0.09", "0.150"]


def test_an_old_file_does_not_bring_back_a_void_certificate(lab):
    imported(lab.manager, "standards", CERTIFIED + RENEWAL)
    lab.edit(lab.standards["balance"].certificates.get(number="R-1"), is_void=True)
    assert imported(lab.manager, "standards", CERTIFIED + RENEWAL) == ["unchanged"]


def test_a_reference_material_takes_a_certificate_for_each_lot(lab):
    content = (
        "编号,类别,名称,证书编号,批号,溯源单位,定值日期,有效期至,"
        "20 °C 时的标准值,温度系数（每 °C）,分量名称,给出形式,数值,k\n"
        "M1,密度标准物质,正壬烷,GBW1,01,计量院,2026.1.1,2026.12.31,0.71770,-7.8E-04,定值,expanded,3E-05,2\n"
        ",,,GBW1,02,计量院,2027.1.1,2027.12.31,717.80 kg/m³,-0.00078,定值,expanded,0.00003,2"
    )
    assert imported(lab.manager, "standards", content) == ["created", "created"]
    lots = Standard.objects.get(number="M1").certificates
    assert list(lots.values_list("lot", "certified_value", "temperature_coefficient")) == [
        ("02", "0.71780", "-0.00078"),
        ("01", "0.71770", "-0.00078"),
    ]
    assert imported(lab.manager, "standards", content) == ["unchanged", "unchanged"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("编号,类别\nDEMO-B01,秒表", "Row 2: Kind: An import does not change a standard's kind."),
        ("编号,名称\nN1,天平", "Row 2: Kind: This must be filled in."),
        (CERTIFIED + RENEWAL.replace("mg,2", "mg,"), "Row 2: k: An expanded uncertainty needs its coverage"),
        (CERTIFIED + RENEWAL.replace("R-1", ""), "Row 2: Certificate number: This must be filled in."),
        (
            CERTIFIED + RENEWAL.replace("2030.12", "2029.12"),
            "Row 2: Valid until: This is before the first day",
        ),
        (CERTIFIED + RENEWAL + ",,省计量院", "Row 3: Issued by: Row 2 has “市计量院” here, not “省计量院”."),
        (CERTIFIED + RENEWAL + ",,,,,,示值误差,expanded,0.3,2", "Row 3: Term: Row 2 has"),
        (
            CERTIFIED + RENEWAL.partition("示值误差")[0],
            "Row 2: A certificate needs at least one term of uncertainty: fill in “Term”",
        ),
    ],
    ids=range(8),
)
def test_a_bad_standard_is_refused_by_its_row_and_column(lab, content, cause):
    (refusal,) = refusals(lab.manager, "standards", content)
    assert refusal.startswith(cause)
