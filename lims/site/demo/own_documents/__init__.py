"""The demo's own numbers and face, its verifications and attachments, and work from elsewhere."""

from lims.site.demo.own_documents.assessed_standards import fill_assessed_standards
from lims.site.demo.own_documents.attachments import fill_attachments
from lims.site.demo.own_documents.face import fill_face
from lims.site.demo.own_documents.filed import fill_filed
from lims.site.demo.own_documents.numbers import fill_numbers
from lims.site.demo.own_documents.signatures import fill_signatures
from lims.site.demo.own_documents.uncalculated import fill_uncalculated
from lims.site.demo.own_documents.verifications import fill_verifications
from lims.site.demo.register import Register
from lims.standards.models import Standard


def fill_own_documents(register: Register, standards: dict[str, Standard], password: str) -> None:
    fill_numbers(register, standards, password)
    fill_face(register, standards, password)
    fill_signatures(register, standards, password)
    fill_assessed_standards(register, standards, password)
    fill_verifications(register, standards, password)
    fill_uncalculated(register, standards, password)
    fill_filed(register, standards, password)
    fill_attachments(register, standards, password)
