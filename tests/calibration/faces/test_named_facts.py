"""What a stopped run says of its verification and its attachments."""

from copy import deepcopy

from calibration.frozen.corrections import compare
from calibration.workflow import submit_run
from tests.support.own_documents.verifications import passing


def test_a_version_or_an_id_alone_is_no_fact_and_the_rest_have_names(lab):
    frozen = submit_run(lab.technician, passing(lab)).frozen.content
    file = {
        "id": 1,
        "name": "a.jpg",
        "caption": "",
        "content_type": "image/jpeg",
        "size": 9,
        "sha256": "a" * 64,
    }
    frozen["attachments"] = [file]
    now = deepcopy(frozen)
    verification = now["verification"]
    verification["version"] += 1
    verification["assessed_standard"]["id"] += 1
    now["attachments"][0]["id"] = 2
    assert compare(frozen, now) == []

    verification["assessed_standard"]["certificate_number"] = "新证书"
    verification["items"][0]["requirement"] = {"zh": "无裂纹", "en": "No crack"}
    verification |= {"authorisation_number": "新授权", "outcome": "fail", "valid_until": ""}
    now["attachments"][0]["caption"] = "裂纹"
    assert {each["label_zh"]: each["after_zh"] for each in compare(frozen, now)} == {
        "计量标准：考核证书号": "新证书",
        "授权证书号": "新授权",
        f"{verification['items'][0]['label']['zh']}：技术要求": "无裂纹",
        "附件": "a.jpg · 裂纹",
        "检定结论": "不合格",
        "有效期至": "—",
    }
