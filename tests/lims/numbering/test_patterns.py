import random
from datetime import date

import pytest

from lims.core.text import InputError
from lims.files.downloads import file_name
from lims.numbering.patterns import read_pattern
from lims.numbering.spelling import amended, number_key, unamended, without_hao

DAY = date(2027, 3, 5)


@pytest.mark.parametrize(
    ("typed", "number", "period"),
    [
        ("容字第{年}-{4位}号", "容字第2027-0012号", "2027"),
        ("容字第｛年｝－｛４位｝号", "容字第2027-0012号", "2027"),
        (" 容字第{ Year }-{4 digits}号\u200b", "容字第2027-0012号", "2027"),
        ("津计〔{YYYY}〕{四位}", "津计〔2027〕0012", "2027"),
        ("（{两位年}）ＲＬ/{nnn}", "（27）RL/012", "2027"),
        ("{前缀}{年}{月}{1位}", "JZ20270312", "2027-03"),
        ("WT{yy}{mm}{dd}-{00}", "WT270305-12", "2027-03-05"),
        ("No.  {6位}", "No. 000012", ""),
    ],
)
def test_a_pattern_spells_what_its_writer_meant(typed, number, period):
    pattern = read_pattern(typed)
    assert (pattern.spell(12, DAY, "JZ"), pattern.period(DAY)) == (number, period)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("JZ{年}", "exactly one running number"),
        ("{2位}-{3位}", "exactly one running number"),
        ("JZ{年-{4位}", "brace has no partner"),
        ("{季度}{4位}", "“{季度}” is not known"),
        ("{}{4位}", "“{}” is not known"),
        ("{0位}", "1 to 9 digits"),
        ("{10位}", "1 to 9 digits"),
        ("{月}{4位}", "needs {year}"),
        ("{年}{日}{4位}", "needs both"),
        ("=A{4位}", "cannot have “=”"),
        ("A<b>{4位}", "cannot have “<”"),
        ("../{4位}", "Begin with"),
        ("容" * 23 + "{年}{4位}", "at most 26"),
        ("{前缀}" + "A" * 15 + "{4位}", "counts as 12"),
    ],
)
def test_a_pattern_that_cannot_work_is_refused_with_the_reason(typed, words):
    with pytest.raises(InputError) as refusal:
        read_pattern(typed)
    assert words in refusal.value.text.en


def test_whatever_is_typed_is_refused_or_gives_numbers_that_differ_and_fit():
    pieces = [*"容字第号AzR01-_/. （）〔〕{}｛｝%\\\n\0²ß", "{年}", "{yy}", "{月}", "{日}", "{前缀}", "-R1"]
    chance, accepted = random.Random(13), 0
    for _trial in range(1500):
        typed = chance.choices(pieces, k=chance.randint(0, 9))
        typed.insert(chance.randint(0, len(typed)), f"{{{chance.randint(1, 9)}位}}")
        try:
            pattern = read_pattern("".join(typed))
        except InputError:
            continue
        accepted += 1
        assert read_pattern(pattern.text) == pattern
        numbers = [pattern.spell(n, DAY, "ABCDEFGHIJKL") for n in (1, 2, 10, 11, 100, 999_999_999)]
        assert len(set(map(number_key, numbers))) == len({file_name(n, "pdf") for n in numbers}) == 6, typed
        assert len(longest := amended(numbers[-1], 99)) <= 40
        assert (longest.isprintable(), unamended(longest)) == (True, numbers[-1])
    assert 300 < accepted < 1200


def test_a_number_is_the_same_however_it_is_typed_but_its_digits_never_run_together():
    typed = [
        "容字第〔2026〕0001号",
        "容字 (2026) 0001",
        "容字第（２０２６）０００１号",
        "容字第 2026—0001 号",
    ]
    assert len(set(map(number_key, typed))) == 1
    assert number_key("jz/2026/00001-r1") == number_key("JZ2026-00001-R1")
    assert len(set(map(number_key, ["A1-11", "A11-1", "A111", "A0111", "B111"]))) == 5


def test_an_amendments_mark_goes_before_a_closing_hao():
    numbers = ["JZ2026-00001", "容字第2026-0001号", "容字第 0001 号", "（容字第1号）", "1号楼0001"]
    marked = [
        "JZ2026-00001-R2",
        "容字第2026-0001-R2号",
        "容字第 0001-R2 号",
        "（容字第1-R2号）",
        "1号楼0001-R2",
    ]
    assert [amended(number, 2) for number in numbers] == marked
    assert without_hao("容字第 0001 号") == "容字第 0001"


def test_a_files_name_keeps_its_chinese_and_fits_a_disk():
    assert file_name("津计/容字第〔2026〕1号", "pdf") == "津计_容字第(2026)1号.pdf"
    assert len(file_name("容" * 150, "pdf").encode()) <= 255
