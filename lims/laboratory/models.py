from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from lims.core.models import Registered
from lims.files.models import StoredFile

# Django's own pattern refuses a bare machine name, which is what a closed network often has.
_ADDRESS = RegexValidator(
    r"\Ahttps?://[\w.:\[\]-]+(/[\w.~/-]*)?\Z", _("Give an address such as https://lims.example.cn")
)


class Laboratory(Registered):
    """The laboratory's own profile. There is one."""

    name = models.CharField(_("name"), max_length=100)
    name_en = models.CharField(_("name in English"), max_length=200, blank=True)
    address = models.CharField(_("address"), max_length=200)
    address_en = models.CharField(_("address in English"), max_length=200, blank=True)
    postcode = models.CharField(_("postcode"), max_length=20, blank=True)
    phone = models.CharField(_("telephone"), max_length=50, blank=True)
    email = models.EmailField(_("email"), blank=True)
    accreditation_number = models.CharField(_("accreditation number"), max_length=50, blank=True)
    logo = models.ForeignKey(StoredFile, models.PROTECT, null=True, blank=True, related_name="+")
    seal = models.ForeignKey(StoredFile, models.PROTECT, null=True, blank=True, related_name="+")
    mark = models.ForeignKey(StoredFile, models.PROTECT, null=True, blank=True, related_name="+")
    number_prefix = models.CharField(
        _("certificate number prefix"),
        max_length=12,
        default="JZ",
        blank=True,
        validators=[RegexValidator(r"\A[A-Za-z0-9-]*\Z", _("Use only A to Z, digits and hyphens."))],
    )
    public_address = models.CharField(_("web address"), max_length=100, blank=True, validators=[_ADDRESS])
    reviewer_may_sign = models.BooleanField(_("One person may both review and sign a run"), default=False)
    author_may_approve = models.BooleanField(
        _("One person may both write and approve a definition"), default=False
    )
    requires_two_step = models.BooleanField(_("Staff must use two-step login"), default=False)
    is_demo = models.BooleanField(default=False)

    ONLY_ID = 1
    codes = ("postcode", "phone", "email", "accreditation_number", "number_prefix", "public_address")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("laboratory")

    @classmethod
    def current(cls) -> "Laboratory":
        return cls.objects.filter(pk=cls.ONLY_ID).first() or cls(pk=cls.ONLY_ID)

    @property
    def is_complete(self) -> bool:
        return bool(self.name and self.address)
