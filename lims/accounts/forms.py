from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm
from django.core.exceptions import ValidationError
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext_lazy as _

from lims.accounts.first_manager import setup_code
from lims.accounts.models import User
from lims.accounts.sessions import check_login
from lims.accounts.tokens import DEFAULT_DAYS, MAX_DAYS, MAX_NAME
from lims.core.forms.fields import CodeField, RegisterForm, TextField


def password_field(label: Any, autocomplete: str = "new-password", **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, max_length=200, widget=widget, **options)


class SignInForm(AuthenticationForm):
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": _("The login name or the password is not right.")
    }

    def clean(self) -> dict[str, Any]:
        name, password = self.cleaned_data.get("username"), self.cleaned_data.get("password")
        if name and password and self.request:
            self.user_cache = check_login(self.request, name, password)
            if not self.user_cache:
                raise self.get_invalid_login_error()
        return self.cleaned_data


def code_field(label: Any, help_text: Any, **attributes: Any) -> CodeField:
    widget = forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric", **attributes})
    return CodeField(label=label, help_text=help_text, max_length=40, widget=widget)


_EITHER_CODE = _("The six digits that your authenticator app shows, or one of your recovery codes.")


class CodeForm(forms.Form):
    code = code_field(_("Two-step code"), _EITHER_CODE, autofocus=True)


class PasswordForm(forms.Form):
    password = password_field(_("Your password"), "current-password")


class PasswordAndCodeForm(PasswordForm):
    code = code_field(_("Two-step code"), _EITHER_CODE)


class EnrolForm(PasswordForm):
    new_code = code_field(_("Two-step code"), _("The six digits that the app shows after scanning."))
    code = code_field(_("Code from the old phone"), _EITHER_CODE)
    field_order = ["new_code"]

    def __init__(self, *args: Any, is_moving: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        if not is_moving:
            del self.fields["code"]


class TokenForm(PasswordForm):
    name = TextField(label=_("Used by"), max_length=MAX_NAME, help_text=_("The program that will hold it."))
    days = forms.IntegerField(
        label=_("Days until it expires"),
        initial=DEFAULT_DAYS,
        min_value=1,
        max_value=MAX_DAYS,
        widget=forms.TextInput({"inputmode": "numeric"}),
    )
    read_only = forms.BooleanField(
        label=_("Read only"), required=False, help_text=_("Otherwise it can do whatever your login can.")
    )
    field_order = ["name", "days", "read_only"]


class NewPassword(forms.Form):
    new_password = password_field(_("Password"), help_text=_("At least 8 characters, and not only digits."))
    repeated = password_field(_("Password again"))

    def clean_repeated(self) -> None:
        if self.cleaned_data["repeated"] != self.data.get("new_password", ""):
            raise ValidationError(_("The two passwords differ."))


class OwnPasswordForm(NewPassword):
    old_password = password_field(_("Present password"), "current-password")
    field_order = ["old_password"]


class LoginForm(RegisterForm, NewPassword):
    """One of a customer's logins."""

    class Meta(RegisterForm.Meta):
        model = User
        fields = ["username", "name", "email", "new_password", "repeated", "is_active"]
        widgets = {"username": forms.TextInput({"autocomplete": "off", "autocapitalize": "none"})}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.instance.pk:
            self.fields["new_password"].required = self.fields["repeated"].required = False
            self.fields["new_password"].help_text = _("Leave empty to keep the present password.")


class InvitationForm(RegisterForm):
    class Meta(LoginForm.Meta):
        fields = ["username", "name", "email"]
        help_texts = {"email": _("The invitation and the laboratory's notices go here, if mail is set up.")}


class ForgottenForm(forms.Form):
    login = CodeField(
        label=_("Login name or email address"),
        max_length=254,
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none", "autofocus": True}),
    )


class StaffForm(LoginForm):
    class Meta(LoginForm.Meta):
        fields = [
            *("username", "name", "post", "email", "new_password", "repeated"),
            *("is_technician", "is_reviewer", "is_signatory", "is_manager", "is_active"),
        ]
        help_texts = {
            "name": _("As records and certificates are to print it."),
            "post": _("A signatory needs one."),
            "is_technician": _("Books in instruments and enters readings."),
            "is_reviewer": _("Checks the runs that others entered."),
            "is_signatory": _("Signs certificates."),
            "is_manager": _("Keeps the laboratory's profile, users and standards."),
        }


class FirstManagerForm(LoginForm):
    code = forms.CharField(
        label=_("Set-up code"), max_length=100, help_text=_("It ends the address that “lims serve” printed.")
    )

    class Meta(LoginForm.Meta):
        fields = ["username", "name", "new_password", "repeated"]

    def __init__(self, *args: Any, needs_code: bool, **options: Any) -> None:
        super().__init__(*args, instance=User(is_manager=True), **options)
        if not needs_code:
            del self.fields["code"]

    def clean_code(self) -> None:
        if not constant_time_compare(self.cleaned_data["code"], setup_code()):
            raise ValidationError(_("This code is not right."))
