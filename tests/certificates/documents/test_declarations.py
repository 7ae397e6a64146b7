"""What the certificate, the record and the DCC say of a run, and that the three agree."""

import json
from types import SimpleNamespace

import lxml.html
import pytest
from django.template.loader import render_to_string
from django.utils import translation

from calibration.amendments import start_amendment
from calibration.frozen.content import read_content
from calibration.frozen.display import frozen_context
from calibration.workflow import approve_run, submit_run
from certificates.dcc import write_dcc
from certificates.signing import sign_run
from lims.core.tags import moment
from lims.laboratory.models import Laboratory
from tests.support.browsing import visit
from tests.support.dccs import figures, find, schema_errors, texts
from tests.support.laboratory import PASSWORD, calibrated, day
from tests.support.pdfs import lacking, squeezed

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("printer"), pytest.mark.slow]
UNTIMED = {"readings.outflow_time.1.seconds.0": "", "standards.stopwatch": ""}
ABOUT_95 = "包含概率约为 95 %"


class Said:
    """A certificate's three documents, without the cost of setting them in pages."""

    def __init__(self, certificate, content=None):
        real = certificate.submission
        submission = SimpleNamespace(content=content or real.content, sha256=real.sha256, steps=real.steps)
        context = frozen_context(submission) | {"printing": True, "certificate": certificate}
        with translation.override("zh-hans"):
            self.trees = {
                kind: lxml.html.fromstring(render_to_string(f"certificates/print/{kind}.html", context))
                for kind in ("certificate", "record")
            }
        self.certificate, self.record = (squeezed(tree.text_content()) for tree in self.trees.values())
        kept = {name: getattr(certificate, name) for name in ("number", "signed_at", "replaces")}
        self.dcc = write_dcc(SimpleNamespace(submission=submission, **kept))

    def stated(self, kind):
        path = f"//statement[@refType='meniscus_{kind}']/declaration/content[not(@lang = 'en')]"
        return texts(self.dcc, path)

    def probabilities(self):
        return [found["p"] for found in map(figures, find(self.dcc, "//list")) if "p" in found]

    def signatures(self):
        heads, names = self.trees["record"].find_class("signed")[0].iter("tr")
        return {head.text: squeezed(name.text_content()) for head, name in zip(heads, names, strict=True)}


@pytest.fixture
def lab(benches, db, english):
    return benches.copy()


def test_an_amendment_keeps_the_place_of_a_laboratory_that_has_moved(lab):
    original = lab.issued()
    lab.edit(Laboratory.current(), address="新址大道 9 号", address_en="9 New Road")
    draft = start_amendment(lab.technician, original.run)
    said = Said(lab.sign(lab.type_in(draft, {"amendment.reason": "更正地址。"})))
    assert lacking(said.certificate, "地点 Place 示例市计量路 1 号", "地址：新址大道 9 号") == []
    assert lacking(said.record, "校准地点 Place 示例市计量路 1 号") == []
    assert said.stated("place") == ["示例市计量路 1 号"]


@pytest.mark.parametrize(("place", "location"), [("本实验室 203 室", "laboratory"), ("客户车间", "other")])
def test_a_typed_place_is_printed_and_only_another_than_the_laboratorys_is_other(lab, place, location):
    said = Said(lab.signed({"place": place}))
    assert (lacking(said.certificate, place), lacking(said.record, place)) == ([], [])
    assert (said.stated("place"), texts(said.dcc, "//performanceLocation")) == ([place], [location])


def handed_in_by(lab, colleague, draft, typed):
    run = submit_run(colleague, lab.type_in(draft, typed, by=colleague))
    approve_run(lab.reviewer, run, run.frozen.sha256)
    said = Said(sign_run(lab.signatory, run, run.frozen.sha256, PASSWORD))
    return said, squeezed(moment(run.steps.get(action="submit").at))


def test_the_record_names_an_amender_apart_from_the_calibrators(lab):
    draft = start_amendment(colleague := lab.add_user("colleague", "technician"), lab.issued().run)
    said, at = handed_in_by(lab, colleague, draft, {"amendment.reason": "补充备注。", "remarks": "附瓶塞"})
    assert (said.signatures()["校准员"], said.signatures()["修改人"]) == ("演示校准员", f"colleague{at}")
    assert ("colleague" in said.certificate, b"colleague" in said.dcc) == (False, False)


def test_the_time_of_submission_stands_under_whoever_submitted(lab):
    said, at = handed_in_by(lab, lab.add_user("colleague", "technician"), lab.draft(), {"remarks": "附瓶塞"})
    assert (said.signatures()["校准员"], said.signatures()["提交人"]) == ("演示校准员", f"colleague{at}")
    said, at = handed_in_by(lab, lab.technician, lab.draft(), {})
    assert (said.signatures()["校准员"], len(said.signatures())) == (f"演示校准员{at}", 3)


@pytest.mark.parametrize(
    ("typed", "beside"), [("", []), ("无", []), ("／", []), ("客户未要求。", ["客户未要求。"])]
)
def test_an_omitted_outflow_time_stands_under_deviations_with_no_word_for_none(lab, typed, beside):
    said = Said(lab.sign(lab.sample("pipette", UNTIMED | {"deviation": typed})))
    omitted, own = "未测量流出时间。", "".join(beside)
    english = "The outflow time was not measured."
    assert lacking(said.certificate, f"from the specification {omitted} {english} {own} 5 声明") == []
    (row,) = said.trees["record"].xpath("//th[text() = '对规范的偏离']/../td")
    assert row.text_content() == omitted + own
    assert said.stated("deviation") == [omitted, *beside]


def test_with_nothing_to_tell_there_are_no_deviations(lab):
    said = Said(lab.sign(lab.sample("pipette")))
    assert lacking(said.certificate, "from the specification 无。None. 5 声明") == []
    assert (said.stated("deviation"), "对规范的偏离" in said.record) == (["无。"], False)


@pytest.mark.parametrize(
    ("sample", "item", "source"),
    [
        ("pipette", {}, "JJG 196-2006（转引）"),
        ("pipette", {"tolerance": "0.04"}, "本器具的给定值"),
        ("flask", {}, "JJF(吉) 108-2022 表 1"),
    ],
)
def test_a_verdict_says_where_its_tolerance_came_from(lab, sample, item, source):
    said = Said(lab.sign(lab.sample(sample, {"conformity.rule": "simple"}, **item)))
    sentence = f"允差来源：{source}。"
    assert (lacking(said.certificate, sentence), lacking(said.record, sentence)) == ([], [])
    assert said.stated("toleranceSource") == [sentence]
    assert texts(said.dcc, "//metaData/description/content[@lang = 'zh']") == [source]
    assert "允差来源" not in Said(lab.sign(lab.sample(sample, **item))).certificate


def test_tolerances_from_several_sources_name_their_quantities(lab):
    run = lab.draft({"conformity.rule": "simple"})
    lab.edit(run.instrument, item=run.instrument.item | {"tolerance": "2.5"})
    said = Said(lab.sign(run))
    volume, temperature = said.stated("toleranceSource")
    assert volume == "允差来源（容量）：本器具的给定值。"
    assert temperature.startswith("允差来源（温度计）：JJF(津) 3039-2025")
    assert lacking(said.certificate, volume, temperature) == []
    assert schema_errors(said.dcc) == []


@pytest.mark.parametrize(
    ("sample", "word", "other"), [("pipette", "参照", "依据"), ("flask", "依据", "参照")]
)
def test_work_that_only_borrows_from_a_regulation_refers_to_it(lab, sample, word, other):
    said = Said(lab.sign(lab.sample(sample)))
    assert (f"校准所{word}的技术规范" in said.certificate, other in said.certificate) == (True, False)
    assert (word in said.record, other in said.record) == (True, False)
    assert ("参照" in "".join(texts(said.dcc, "//usedMethod//content"))) == (word == "参照")
    assert schema_errors(said.dcc) == []


def with_coverage(certificate, *points):
    """The four results of a pyknometer, each given a k, a ν, and perhaps a probability."""
    content = json.loads(certificate.submission.text)
    for result, (k, dof, *p) in zip(content["results"], points, strict=True):
        result["dof"], result["printed"]["dof"] = dof, str(dof)
        result["reported"] |= {"k": k} | dict(zip("p", p, strict=False))
    return Said(certificate, content)


def test_about_95_is_said_only_where_k_is_2_and_there_are_ten_degrees_of_freedom(lab):
    certificate = lab.signed()
    said = with_coverage(certificate, ("2", 10), ("2.0", 9.999999999999998), ("2", None), ("2", 500))
    assert (lacking(said.certificate, ABOUT_95), "≈" in said.certificate) == ([], False)
    assert (said.probabilities(), ABOUT_95 in said.stated("uncertainty")[0]) == (["0.95"] * 4, True)

    said = with_coverage(certificate, ("2", 9.99), ("2", 0.9), ("3", None), ("1.96", 500))
    assert ("包含概率" in said.certificate, "95" in said.stated("uncertainty")[0]) == (False, False)
    assert (said.probabilities(), "不声明包含概率" in said.stated("uncertainty")[0]) == (["NaN"] * 4, True)


def test_points_of_one_certificate_each_have_their_own_claim(lab):
    said = with_coverage(lab.signed(), ("2", 3), ("2", 12), ("2.00", 60, "0.95"), ("2", 9))
    table = [
        "100.33 -0.33 0.22 容量实际值",
        "0 -0.10 0.08 2 ≈ 0.95 —",
        "20 -0.16 0.08 2.00 0.95 60",
        "40 0.16 0.08 2 — —",
    ]
    sentences = ["由 t 分布确定", f"{ABOUT_95}：温度计 0 °C。", "不声明包含概率"]
    assert lacking(said.certificate, *table, *sentences) == []
    assert lacking(squeezed(said.stated("uncertainty")[0]), *sentences) == []
    assert said.probabilities() == ["NaN", "0.95", "0.95", "NaN"]
    assert schema_errors(said.dcc) == []


def test_a_point_that_was_measured_twice_is_told_by_its_row(lab):
    certificate = lab.signed()
    content = json.loads(certificate.submission.text)
    content["results"][2] |= {"nominal": "0", "dof": 3}
    named = f"{ABOUT_95}：容量；温度计 0 °C（第 1 行）、40 °C。"
    assert lacking(Said(certificate, content).certificate, named) == []


def test_the_record_says_when_readings_were_entered_only_if_that_was_another_day(lab):
    assert lacking(Said(lab.signed(calibrated(-3))).record, f"读数录入日期 Readings entered {day()}") == []
    assert "读数录入日期" not in Said(lab.signed()).record


def test_the_thermometers_heading_says_that_its_errors_are_given_as_corrections(lab):
    assert lacking(Said(lab.signed()).certificate, "温度示值误差（以修正值给出）", "示值修正值 / °C") == []


def in_format_1(certificate):
    content = json.loads(certificate.submission.text) | {"format": 1}
    for key in ("wording", "place", "entered_on"):
        del content[key]
    for part in (content["procedure"], *content["results"], *content["findings"]):
        for key in ("basis", "tolerance_source", "tolerance_source_zh", "omission"):
            part.pop(key, None)
    return Said(certificate, read_content(json.dumps(content)))


def test_a_run_from_release_0_1_0_keeps_the_sentences_that_it_printed(lab):
    typed = UNTIMED | calibrated(-3) | {"conformity.rule": "simple", "place": "本实验室 203 室"}
    pipette, pyknometer = in_format_1(lab.sign(lab.sample("pipette", typed))), in_format_1(lab.signed())
    old = ["校准所依据的技术规范", "无。None.", "给出包含概率 p 时，k 由有效自由度按 t 分布确定。"]
    assert lacking(pipette.certificate, *old) == []
    assert lacking(pyknometer.certificate, "温度示值误差 2. Corrections to the liquid-in-glass") == []
    new = ["参照", "允差来源", "约为", "读数录入日期"]
    for said in (pipette, pyknometer):
        assert lacking(said.certificate + said.record + said.dcc.decode(), *new) == new
    assert (pyknometer.probabilities(), pyknometer.stated("place")) == (["NaN"] * 4, [])
    assert texts(pipette.dcc, "//performanceLocation") == ["other"]


def test_the_records_page_has_the_english_names_for_a_reader_of_english(lab):
    lab.edit(lab.customers[0], name_en="Acme Chemicals", address_en="8 Example Road")
    run = lab.submitted()
    cells = visit(lab, lab.reviewer, run.get_absolute_url()).texts(".//table[@class='paper form']//td")
    assert cells[:3] == [
        "Acme Chemicals 演示客户甲化工有限公司",
        "8 Example Road 示例市示例路 8 号",
        "Pyknometer with thermometer 附温比重瓶",
    ]
    assert lacking(Said(lab.signed()).record, "演示客户甲化工有限公司", "Acme") == ["Acme"]
