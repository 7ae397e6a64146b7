"""The tutorial's pressure gauge, in Chinese, from a blank to a sealed certificate."""

import re
import subprocess
from io import BytesIO

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support.browser import button, link, paste
from tests.support.servers.programs import program
from tests.support.sheet_page import HUMIDITY, ROOM, SheetPage

KEY, TITLE = "dial_gauge", "弹簧管压力表"
TABLE, FIGURES, TRIAL = "tables.0", "tables.0.figures", "examples.0"
ROW = f"{TRIAL}.tables.0.rows.0"


def named(page, name):
    return page.locator(f'main [name="{name}"]')


def part(page, path):
    return page.locator(f'[id="{path}"]')


def fill(page, path, values):
    for key, value in values.items():
        field = named(page, f"{path}.{key}".lstrip("."))
        is_list = field.evaluate("field => field.tagName") == "SELECT"
        (field.select_option if is_list else field.fill)(value)


def add(page, path, values):
    part(page, f"add-{path.rpartition('.')[0]}").click()
    expect(part(page, path).locator("input, select").first).to_be_focused()
    fill(page, path, values)


def labelled(key, label, **others):
    return {"key": key, "label.zh": label} | others


def define(page):
    page.goto("/definitions/new/")
    page.get_by_label("代号").fill(KEY)
    button(page, "建立草稿").click()
    fill(page, "", {"title.zh": TITLE, "specification.code": "ZY-01", "specification.zh": "压力表校准方法"})
    add(page, "item.0", labelled("full_scale", "测量上限", unit="MPa"))
    add(page, "item.1", labelled("division", "分度值", unit="MPa"))
    add(page, "item.2", labelled("class", "准确度等级"))
    fill(page, TABLE, {"unit": "MPa", "points": "0.8"})
    add(page, f"{TABLE}.standards.0", labelled("manometer", "标准压力计", kind="manometer"))
    add(page, f"{TABLE}.cells.0", labelled("up", "升压示值"))
    add(page, f"{TABLE}.cells.1", labelled("down", "降压示值"))

    add(page, f"{FIGURES}.0", labelled("actual", "标准压力", formula="nominal + corr"))
    page.locator("#offers").get_by_role("button", name="correction(manometer)").click()
    expect(named(page, f"{FIGURES}.0.formula")).to_have_value("nominal + correction(manometer)")
    add(page, f"{FIGURES}.0.terms.0", {"form": "source"})
    add(page, f"{FIGURES}.1", labelled("shown", "示值平均值", formula="=AVERAGE（up，dwon）"))
    expect(part(page, f"c-{FIGURES}.1.formula").locator("mark")).to_have_text("dwon")
    expect(part(page, f"e-{FIGURES}.1.formula")).to_contain_text("是否应为“down”？")
    fill(page, f"{FIGURES}.1", {"formula": "=AVERAGE（up，down）"})
    add(page, f"{FIGURES}.1.terms.0", {"label.zh": "估读", "value": "division ÷ 5"})
    expect(part(page, f"{FIGURES}.1.terms.0").locator("mfrac")).to_have_text("division5")
    add(page, f"{FIGURES}.1.terms.1", {"label.zh": "回程", "value": "abs(up - down) / 2"})
    add(page, f"{FIGURES}.2", labelled("error", "示值误差", formula="shown - actual", report="uncertainty"))
    page.get_by_text("符合性判定的限值").click()
    fill(page, f"{FIGURES}.2", {"tolerance": "full_scale × class ÷ 100"})
    expect(page.locator("#progress")).to_have_text("定义没有错误。")


def try_it(page):
    """0.815 − 0.8002 = 0.0148, and 2 × √(0.0008² + 0.01² + 0.005²) / √3 = 0.01294."""
    fill(page, TRIAL, {"item.0": "1.6", "item.1": "0.05", "item.2": "1.6", "rule": "simple"})
    fill(page, TRIAL, {ROOM: "20.5", HUMIDITY: "50", "tables.0.standards.0.terms.0.value": "0.0008"})
    fill(page, ROW, {"nominal": "0.8", "cells.0.0": "0.81", "cells.1.0": "0.82"})
    fill(page, ROW, {"standards.0.correction": "0.0002"})
    expect(part(page, f"results-{ROW}")).to_contain_text(re.compile(r"0\.015\s*0\.013 \(k = 2\)\s*符合"))
    expect(named(page, f"{ROW}.expected.2.value")).to_have_value("")
    fill(page, ROW, {"expected.2.value": "0.0148", "expected.2.U": "0.013"})
    fill(page, TRIAL, {"source": "手工计算"})
    expect(page.get_by_text("与预期值全部相符")).to_be_visible()


def have_it_approved(author, approver):
    link(author, "前往批准").click()
    author.wait_for_url(re.compile(r"/definitions/\d+/$"))
    approve = 'form[action$="/approve/"] button'
    expect(author.locator(approve)).to_have_count(0)
    approver.goto(author.url)
    approver.locator(approve).click()
    expect(approver.get_by_role("heading", level=1)).to_contain_text("在用")


def authorise(manager, *people):
    for person in people:
        name = person.locator(".account > a").inner_text()
        manager.goto("/users/authorisations/")
        manager.get_by_role("row", name=name).locator('a[href$="/authorisations/"]').first.click()
        manager.get_by_label(TITLE).check()
        button(manager, "保存").click()
        manager.wait_for_url("**/users/authorisations/")


def calibrate(page):
    page.goto("/customers/1/")
    page.locator('a[href^="/instruments/add/"]').click()
    link(page, TITLE).click()
    fill(page, "", {"serial_number": "Y-100", "item.full_scale": "1.6", "item.division": "0.05"})
    fill(page, "", {"item.class": "1.6"})
    button(page, "保存").click()
    page.locator('form[action$="/runs/start/"] button').click()
    page.wait_for_url("**/runs/*/")
    sheet = SheetPage(page)
    fill(page, "", {ROOM: "20.5", HUMIDITY: "50", "appearance": "good"})
    paste(sheet["readings.indication.1.up"], ["0.81", "0.82"])
    expect(sheet.status).to_have_text("已全部保存")
    button(page, "提交核验").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("待核验")
    return page.url


def issue(reviewer, signatory, run, password):
    reviewer.goto(run)
    button(reviewer, "核验通过").click()
    expect(reviewer.get_by_role("heading", level=1)).to_contain_text("待批准")
    signatory.goto(run)
    signatory.locator("#password").fill(password)
    signatory.locator('form[action$="/sign/"] button').click()
    expect(link(signatory, "下载证书")).to_be_visible()


def as_it_stands(page, run):
    page.goto(run)
    pdf = page.request.get(link(page, "下载证书").get_attribute("href")).body()
    return page.locator("#record").text_content(), page.locator("#budgets").text_content(), pdf


@pytest.mark.exhaustive
def test_a_gauge_goes_from_a_blank_to_a_certificate_that_a_new_version_leaves_alone(visit, demo, tmp_path):
    roles = ("technician", "reviewer", "signatory", "manager")
    technician, reviewer, signatory, manager = (visit(role, "/", locale="zh-CN") for role in roles)
    define(technician)
    try_it(technician)
    have_it_approved(technician, manager)
    first_version = technician.url
    authorise(manager, technician, reviewer, signatory)
    run = calibrate(technician)
    issue(reviewer, signatory, run, demo.demo_password)

    before = record, budgets, pdf = as_it_stands(signatory, run)
    assert "0.81" in record
    assert "±0.01" in budgets
    text = "".join(page.extract_text() for page in PdfReader(BytesIO(pdf)).pages)
    assert all(words in text for words in ("ZY-01", "示值误差", "DEMO-P01", "Y-100"))
    (path := tmp_path / "certificate.pdf").write_bytes(pdf)
    seal = subprocess.run([program("pdfsig"), "-nocert", path], capture_output=True, text=True).stdout
    assert "Signature is Valid." in seal

    # Read to half a division: 2 × √(0.0008² + 0.025² + 0.005²) / √3 = 0.02945.
    technician.goto(first_version)
    technician.locator('form[action$="/revise/"] button').click()
    link(technician, "编辑").click()
    part(technician, f"{FIGURES}.1").locator("summary b").click()
    fill(technician, f"{FIGURES}.1", {"label.zh": "平均示值", "terms.0.value": "division / 2"})
    expect(technician.get_by_text("1 项不符")).to_be_visible()
    fill(technician, ROW, {"expected.2.U": "0.030"})
    have_it_approved(technician, manager)
    assert technician.url != first_version
    assert as_it_stands(signatory, run) == before
