"""Pages as a person meets them: a form is sent with the fields that it really shows."""

from io import BytesIO
from urllib.parse import urlencode

import lxml.html
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

MARKUP = "<script>alert(\"x\")</script> & <b>'甲'</b>"
PDF = b"%PDF-1.7\n1 0 obj<</Type/Catalog>>endobj\ntrailer<</Root 1 0 R>>\n%%EOF\n"
REQUIRED = ["This field is required."]
STALE = ["Someone changed this while you were editing. Open it again, and repeat your change."]


def _text(element):
    return " ".join(element.text_content().split())


class Page:
    def __init__(self, client, response):
        assert response.status_code == 200
        self.client, self.response = client, response
        self.path = response.wsgi_request.path
        self.main = lxml.html.fromstring(response.content.decode()).get_element_by_id("main")
        self.text = _text(self.main)

    @classmethod
    def open(cls, client, address, **query):
        return cls(client, client.get(address, query or None, follow=True))

    def texts(self, xpath):
        return [_text(element) for element in self.main.xpath(xpath)]

    @property
    def rows(self):
        return [[_text(cell) for cell in row.xpath("td")] for row in self.main.xpath(".//tbody/tr")]

    @property
    def cells(self):
        """Every table's body, as one line."""
        return " ".join(cell for row in self.rows for cell in row)

    @property
    def listed(self):
        return self.texts(".//tbody/tr/td[1]/a")

    @property
    def facts(self):
        return dict(zip(self.texts(".//dt"), self.texts(".//dd"), strict=True))

    @property
    def errors(self):
        """The messages beside each field, by its name. Those above the form are under ""."""
        errors = {"": self.texts(".//p[@role='alert']")}
        for shown in self.main.find_class("errorlist"):
            name = shown.getparent().xpath(".//@data-rows | .//@name")[0]
            errors[name] = [_text(item) for item in shown]
        return {name: messages for name, messages in errors.items() if messages}

    @property
    def values(self):
        """What a browser would send: a list for each name."""
        values = {}
        for empty in self.main.xpath(".//input[not(@value or @type='checkbox' or @type='file')]"):
            empty.set("value", "")
        for name, value in self.main.forms[0].form_values():
            values.setdefault(name, []).append(value.removeprefix("\n"))
        return values

    def submit(self, changes=None, **typed):
        """Type into the form and send it. False clears a checkbox."""
        typed |= changes or {}
        assert set(typed) <= set(self.main.forms[0].inputs.keys())
        sent = {name: value for name, value in (self.values | typed).items() if value is not False}
        address = self.response.wsgi_request.get_full_path()
        return Page(self.client, self.client.post(address, sent, follow=True))

    def save(self, changes=None, **typed):
        page = self.submit(changes, **typed)
        assert page.errors == {}
        assert page.response.redirect_chain
        return page

    def press(self, words):
        """Send the form that has this button, and give the page that it leads to."""
        (form,) = self.main.xpath(f'.//form[.//button[normalize-space() = "{words}"]]')
        sent = urlencode(form.form_values()), "application/x-www-form-urlencoded"
        return Page(self.client, self.client.post(form.action or self.path, *sent, follow=True))

    def follow(self, words):
        address = next(link.get("href") for link in self.main.iter("a") if _text(link) == words)
        return Page.open(self.client, self.path + address if address.startswith("?") else address)


def visit(lab, user, address, **query):
    return Page.open(lab.client(user), address, **query)


def table(name, columns, *rows):
    """What a form's small table sends. Each row is a mapping, and may leave cells out."""
    return {f"{name}.{column}": [row.get(column, "") for row in rows] for column in columns.split()}


def picture(kind="PNG", size=(40, 20), mode="RGB", colour="red", **options):
    content = BytesIO()
    Image.new(mode, size, colour).save(content, kind, **options)
    return content.getvalue()


def upload(content, name="文件.png"):
    return SimpleUploadedFile(name, content)
