"""What a laboratory's face, a verification and attachments print."""

import re
from copy import deepcopy

import lxml.html
import pytest

from certificates.dcc import write_dcc
from certificates.documents.pdfs import preview_html, print_preview
from tests.support.benches import Benches, rolled_back
from tests.support.browsing import MARKUP
from tests.support.dccs import schema_errors, texts
from tests.support.documents import runs
from tests.support.documents.by_hand import NARROWEST, NUMBER, PHOTO, WIDEST, as_if, face, said, verification
from tests.support.documents.defined import CASES, case
from tests.support.documents.defined_runs import holding
from tests.support.documents.layouts import MM
from tests.support.documents.runs import layout_of
from tests.support.laboratory import day
from tests.support.pdfs import lacking, pages_of, squeezed

pytestmark = pytest.mark.django_db
KINDS = ("certificate", "record")
SAMPLES = ("pipette", "thermometer", "density_refractometer")
AMENDS = {
    "id": 1,
    "number": NUMBER,
    "issued_on": "2026-01-05",
    "reason": "笔误",
    "to_owner": False,
    "differences": [
        {"label": "Date of calibration", "label_zh": "校准日期", "before": "None", "before_zh": "无"}
        | {"after": "2026-01-02", "after_zh": "2026-01-02"}
    ],
}
ON_LIMITS = ("beyond_tolerance", "tolerance_differs", "risky_verdict")
# The demo's names, which are people's own text.
NAMES = ("演示计量校准实验室", "Demonstration Calibration Laboratory", "演示校准员")


@pytest.fixture(scope="module")
def signed(django_db_setup, django_db_blocker):
    """Each asks for a verdict and a next date, which a verification must not print."""
    typed = {"conformity.rule": "simple", "next_due": str(day(300))}
    with rolled_back(django_db_blocker):
        lab = Benches()
        lab.add_thermometer_study()
        items = {"thermometer": {"tolerance": "0.987"}}
        drafts = {name: lab.sample(name, typed, **items.get(name, {})) for name in SAMPLES}
        yield {name: lab.sign(draft) for name, draft in (drafts | {"pyknometer": lab.draft(typed)}).items()}


@pytest.fixture
def content(signed):
    return deepcopy(signed["pyknometer"].content)


@pytest.fixture(scope="module")
def of_every_procedure(signed):
    defined = ("digital-thermometer", "temperature-chamber", "electronic-balance")
    assert set(defined) <= set(CASES)
    held = [*signed.values(), *(holding(signed["pyknometer"], case(name)) for name in defined)]
    return [each.content | {"amends": AMENDS} for each in held]


def page(content, kind="certificate"):
    return lxml.html.fromstring(preview_html(content, kind))


def text(content, kind="certificate"):
    return squeezed(page(content, kind).text_content())


def pictures(content):
    return page(content).xpath("//img/@src")


def lines(content):
    """The cover's lines, by their Chinese labels."""
    return {
        row[0].text: squeezed(row[1].text_content())
        for row in page(content).xpath("//table[@class='lines']/tr")
    }


def test_own_words_replace_and_follow_the_declarations_as_text_in_the_pdf_and_the_dcc(signed):
    reworded = {
        "traceability": said("量值可溯源。", "Traceable."),
        "only_this_item": said("只管此件{0}。"),
        "interval": said("间隔自定。", "Choose the interval."),
    }
    held = as_if(signed["pyknometer"], face=face(reworded=reworded, statements=[said(MARKUP, "Own words.")]))
    printed, dcc = text(held.content), write_dcc(held)
    own = [
        "量值可溯源。",
        "Traceable.",
        "只管此件{0}。",
        "间隔自定。",
        "Choose the interval.",
        MARKUP,
        "Own words.",
    ]
    assert lacking(printed, *own, "不得部分复制", "已征得客户同意") == []
    assert set(own) <= set(texts(dcc, "//statement/declaration/content"))
    replaced = ["国家计量基准", "仅对被校对象有效", "apply only to the item", "自主决定"]
    assert lacking(printed + squeezed(dcc.decode()), *replaced) == replaced
    assert schema_errors(dcc) == []


def test_no_own_words_claim_traceability_for_a_run_without_standards(content):
    content |= {"standards": [], "face": face(reworded={"traceability": said("量值可溯源。")})}
    assert lacking(text(content), "量值可溯源", "不声明溯源性") == ["量值可溯源"]


@pytest.mark.parametrize("kind", KINDS)
def test_in_chinese_alone_no_procedure_prints_a_word_of_english(of_every_procedure, kind):
    chinese = {
        "face": face(language="zh", form_number="07"),
        "attachments": [PHOTO | {"name": "1", "sha256": "0"}],
    }
    for content in of_every_procedure:
        for more in ({}, {"verification": verification("fail")}):
            printed = page(content | chinese | more, kind)
            # A definition's formulas are in its own names.
            for formula in (*printed.find_class("written"), *printed.find_class("key")):
                formula.drop_tree()
            words = re.findall("[A-Za-z][a-z]{2,}|PREVIEW", " ".join(printed.itertext()))
            assert set(words) <= {"laboratory", "example", "com", "eff", "min"}, content["procedure"]["key"]


def test_in_chinese_alone_the_dcc_has_no_english(signed):
    dcc = write_dcc(as_if(signed["pyknometer"], face=face(language="zh")))
    assert texts(dcc, "//content[@lang='en']") == []
    assert texts(dcc, "//usedLangCodeISO639_1 | //role") == ["zh", "批准人", "核验员", "校准员"]
    assert schema_errors(dcc) == []


def test_the_cover_has_only_the_optional_fields_that_were_chosen(content):
    content["instrument"]["asset_number"] = "ZC-77"
    optional = {"asset_number": "ZC-77", "postcode": "邮编", "phone": "000-00000000", "email": "@example.com"}
    for field, shown in optional.items():
        chosen = content | {"face": face(cover=[field])}
        assert [each for each in optional.values() if each in text(chosen)] == [shown]
        assert pictures(chosen) == ["asset:mark"]
    second = face(second_mark=content["laboratory"]["seal"])
    assert pictures(content | {"face": second}) == ["asset:logo", "asset:second-mark", "asset:mark"]


def test_on_letterhead_paper_the_laboratory_is_named_on_the_second_page(content):
    content["place"]["address"] = "客户现场"
    cover, statements, _results = page(content | {"face": face(letterhead=True)}).iter("section")
    own = ["演示计量校准实验室", "示例市计量路 1 号"]
    assert lacking(squeezed(cover.text_content()), *own) == own
    assert lacking(squeezed(statements.text_content()), *own) == []
    assert cover.xpath(".//img/@src") == ["asset:mark"]


def test_a_verification_certificate_has_its_conclusion_validity_and_measurement_standard(content):
    content["verification"] = verification("pass")
    found = lines(content)
    assert found["检定结论"] == squeezed("合格（A 级）Passed (Class A)")
    assert found["检定依据"].startswith("JJG196-2006《常用玻璃量器检定规程》")
    assert ("送检单位" in found, "不合格项目" in found) == (True, False)
    standard = "常用玻璃量器检定装置 Apparatus for verifying glassware (0.1～2000) mL U = 0.003 mL (k = 2)"
    both = ["有效期至 Valid until 2031-05-17", "检定员", standard, "第017号 2030-03-09", "DEMO-B01", "100.33"]
    both.append("10 mL ±0.777 mL 0.003 mL 合格")
    assert lacking(text(content), *both, "检定证书", "（示）法计（2026）01001号", "检定专用章") == []
    assert lacking(text(content, "record"), *both, "附温比重瓶检定原始记录") == []
    assert (pictures(content), "DEMO-L0000" in text(content)) == (["asset:logo"], False)


def test_a_notice_names_what_failed_and_has_no_validity(content):
    content["verification"] = verification("fail")
    found, printed = lines(content), page(content)
    assert (found["检定结论"], found["不合格项目"]) == ("不合格Failed", "容量示值误差Errorofvolume")
    assert printed.find(".//h1").text == "检定结果通知书"
    assert "有效期" not in printed.find_class("cover")[0].text_content()
    assert lacking(text(content), "0.900 mL 不合格", "没有有效期", "本证书") == ["本证书"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_verification_keeps_nothing_of_a_calibration_but_peoples_own_words(of_every_procedure, kind):
    remarks = "上次的校准结果见校准点记录。"
    for content in deepcopy(of_every_procedure):
        content["details"]["remarks"] = content["customer"]["name"] = remarks
        # A verification's sheet gives no advice on the procedure's own limits.
        content["findings"] = [each for each in content["findings"] if each["code"] not in ON_LIMITS]
        printed = page(content | {"verification": verification("pass")}, kind)
        printed.find_class("items")[0].drop_tree()
        left = " ".join(printed.itertext())
        assert left.count(remarks) == 2
        for own in (*NAMES, remarks):
            left = left.replace(own, "")
        barred = f"校准|被校|复校|[Cc]alibrat|ILAC|判定|允差|限值|允许值|参考范围|0\\.987|{day(300)}"
        assert re.findall(f".{{0,9}}(?:{barred}).{{0,9}}", left) == [], content["procedure"]["key"]


def test_a_notice_of_an_item_that_was_never_measured_has_only_its_items(of_every_procedure):
    for content in deepcopy(of_every_procedure):
        content |= {"verification": verification("fail"), "results": [], "standards": [], "captured": []}
        content["document"]["readings"] = {}
        content["working"] = {table: [] for table in content.get("working", ())}
        for kind in KINDS:
            assert lacking(text(content, kind), "不合格", "测量数据", "扩展不确定度") == [
                "测量数据",
                "扩展不确定度",
            ]


def test_a_number_that_ends_in_hao_does_not_get_a_second(content):
    assert "对容字第2026-0001号证书的修改" in text(content | {"amends": AMENDS})
    assert "号号" not in text(content | {"amends": AMENDS})


def test_only_the_record_lists_the_attachments(content):
    content["attachments"] = [PHOTO]
    assert lacking(text(content, "record"), f"IMG_0042 <b>.jpg 瓶口缺损 3.0 MB {PHOTO['sha256']}") == []
    assert "IMG_0042" not in text(content)


@pytest.mark.slow
def test_every_page_of_a_previewed_record_has_the_forms_number_and_a_chinese_footer(signed):
    own = face(language="zh", form_number="JL-07（2）")
    pages = pages_of(
        print_preview(signed["pipette"].content | {"face": own, "attachments": [PHOTO] * 9}, "record").pdf
    )
    assert len(pages) > 1
    for n, each in enumerate(pages, 1):
        assert lacking(each, "JL-07（2）", f"第 {n} 页", "预览", "Page") == ["Page"]


@pytest.mark.slow
def test_a_certificate_keeps_to_its_margins_and_leaves_out_the_post_and_the_qr_code(signed):
    margins = {"top": 45, "bottom": 30, "left": 30, "right": 12}
    own = face(cover_margins=margins | {"top": 50}, margins=margins, letterhead=True, cover=[])
    held = as_if(signed["pyknometer"], face=own)
    layout = layout_of("certificate", held)
    areas = [[round(side / MM) for side in vars(each.area).values()] for each in layout.pages[:2]]
    assert areas == [[30, 50, 198, 267], [30, 45, 198, 267]]
    assert layout.faults() == []
    assert ("技术负责人" in layout.text(), layout.source.findall(".//img[@class='qr']")) == (False, [])


@pytest.mark.slow
@pytest.mark.exhaustive
@pytest.mark.parametrize("margins", [WIDEST, NARROWEST], ids=["widest", "narrowest"])
@pytest.mark.parametrize("outcome", ["", "pass", "fail"])
def test_each_kind_fits_between_any_margins_with_the_longest_numbers(signed, margins, outcome):
    number = runs.CHINESE * 40
    for name, certificate in signed.items():
        laboratory = certificate.content["laboratory"]
        own = face(second_mark=laboratory["seal"], form_number=number, **margins)
        keys = {"verification": verification(outcome)} if outcome else {}
        held = as_if(certificate, number, face=own, run={"id": 1, "number": number}, **keys)
        layouts = [layout_of(kind, held) for kind in (KINDS if name == "pipette" else KINDS[:1])]
        assert [fault for layout in layouts for fault in layout.faults()] == []
        assert layouts[0].pages[1].text().startswith("说明")
