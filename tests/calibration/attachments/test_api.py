import hashlib

from calibration.attachments.models import Attachment
from calibration.workflow import submit_run
from tests.support.api import ROOT, Api, described
from tests.support.browsing import upload
from tests.support.documents.attachments import attached, new_item, new_pdf


def send(api, content, headers=None, **fields):
    body = {"file": upload(content, "合同.pdf"), **fields}
    response = api.client.post(f"{ROOT}attachments/", body, headers=headers)
    assert str(response.status_code) in described()["paths"][f"{ROOT}attachments/"]["post"]["responses"]
    return response


def refused(response):
    return response.status_code, [each["field"] for each in response.json()["errors"]]


def test_a_file_is_uploaded_once_listed_shared_downloaded_and_removed(lab):
    item, content = new_item(lab), new_pdf()
    staff, owner = Api(lab.api(lab.technician)), Api(lab.api(lab.customer_a))
    keyed = {"Idempotency-Key": "one"}
    first, replayed, again = (send(staff, content, key, order_item=item.pk) for key in (keyed, keyed, None))
    assert [each.status_code for each in (first, replayed, again)] == [201, 201, 200]
    assert first.json() == replayed.json() == again.json()
    assert refused(send(staff, new_pdf(), keyed, order_item=item.pk)) == (422, ["Idempotency-Key"])
    pk = Attachment.objects.get().pk
    one = f"attachments/{pk}/"
    shown = staff.get(one)
    assert (shown["order"], shown["name"], shown["is_shared"]) == (item.order_id, "合同.pdf", False)
    assert (shown["sha256"], shown["size"]) == (hashlib.sha256(content).hexdigest(), len(content))
    attached(lab.manager, lab.standards["balance"])
    for query in (
        f"order={item.order_id}",
        f"order_item={item.pk}",
        f"instrument={item.instrument_id}",
        "q=合同",
    ):
        assert staff.ids(f"attachments/?{query}") == [pk]
    assert (owner.ids("attachments/"), owner.refused("GET", f"{one}download/")[0]) == ([], 404)

    assert staff.patch(one, caption="已盖章", is_shared=True)["caption"] == "已盖章"
    assert staff.refused("PATCH", one, {"version": shown["version"], "caption": ""}) == (
        409,
        {"version": "stale"},
    )
    assert owner.send("GET", f"{one}download/").content == content
    assert not {"run", "added_by", "removal_reason"} & owner.get(one).keys()
    assert owner.refused("PATCH", one, {"version": 2, "caption": ""})[0] == 403
    assert send(owner, new_pdf(), order=item.order_id).status_code == 403

    assert staff.refused("POST", f"{one}remove/", {}) == (400, {"reason": "required"})
    assert staff.post(f"{one}remove/", reason="传错了")["removal_reason"] == "传错了"
    since = "attachments/?updated_since=2000-01-01T00:00:00Z"
    assert (pk in staff.ids("attachments/"), pk in staff.ids(since), owner.ids(since)) == (False, True, [])


def test_a_refusal_names_its_field_and_a_frozen_file_stays(lab):
    staff, draft, balance = Api(lab.api(lab.technician)), lab.draft(), lab.standards["balance"].pk
    two = [upload(new_pdf(), name) for name in ("a.pdf", "b.pdf")]
    assert refused(send(staff, b"<html>", run=draft.pk)) == (400, ["file"])
    assert refused(send(staff, b"", run=draft.pk, file=two)) == (400, ["file"])
    assert refused(send(staff, new_pdf())) == (400, [None])
    assert refused(send(staff, new_pdf(), run=draft.pk, standard=balance)) == (400, [None])
    assert refused(send(staff, new_pdf(), standard=balance, is_shared="true")) == (400, ["is_shared"])
    assert refused(send(staff, new_pdf(), {"Content-Length": str(31 * 2**20)}, run=draft.pk))[0] == 413
    sent = send(staff, new_pdf(), run=draft.pk).json()
    submit_run(lab.technician, draft)
    one = f"attachments/{sent['id']}/"
    assert (sent["standing"], staff.get(one)["standing"]) == ("pending", "frozen")
    assert staff.refused("POST", f"{one}remove/", {"reason": "不要"}) == (409, {None: "wrong_state"})
