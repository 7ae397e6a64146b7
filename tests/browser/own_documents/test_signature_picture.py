from playwright.sync_api import expect

from lims.site.demo.own_documents.signatures import drawn_signature
from tests.support.browser import button, link, save_form


def test_a_person_uploads_their_signature_sees_it_and_removes_it(visit, demo):
    page = visit("manager", "/account/")
    link(page, "Upload your signature").click()
    file = {"name": "签名.png", "mimeType": "image/png", "buffer": drawn_signature("样签丁").content}
    save_form(page, {"picture": file, "password": demo.demo_password})
    picture = page.get_by_role("img", name="Picture of your signature")
    expect(picture).not_to_have_js_property("naturalWidth", 0)

    link(page, "Remove your signature").click()
    page.get_by_label("Your password").fill(demo.demo_password)
    button(page, "Remove your signature").click()
    expect(page.get_by_role("status")).to_have_text("Your signature picture is removed.")
    expect(picture).to_have_count(0)
