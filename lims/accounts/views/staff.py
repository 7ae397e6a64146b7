from django.contrib import auth
from django.contrib.auth.decorators import login_not_required
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from lims.accounts import first_manager
from lims.accounts.access import Request, staff_page
from lims.accounts.exports import user_table
from lims.accounts.filters import UserSearch
from lims.accounts.forms import FirstManagerForm, LoginForm, StaffForm
from lims.accounts.models import Role, User
from lims.accounts.passwords.lockout import locks
from lims.accounts.services import save_user
from lims.accounts.sessions import begin_login
from lims.core.forms.pages import form_page, posted
from lims.core.lists.search import list_page
from lims.customers.models import Customer


@login_not_required
def setup(request: HttpRequest) -> HttpResponse:
    if not first_manager.is_needed():
        return redirect("home")

    def save(form: FirstManagerForm) -> str:
        user = first_manager.create_first_manager(form.instance, form.cleaned_data["new_password"])
        return begin_login(request, user, reverse("setup_resume"))

    initial = {"code": request.GET.get("code", "")}
    form = FirstManagerForm(needs_code=first_manager.needs_code(request), initial=initial, **posted(request))
    return form_page(
        request, form, save, title=_("Create the first manager"), back="", template="accounts/setup.html"
    )


@staff_page(Role.MANAGER)
def users(request: Request) -> HttpResponse:
    staff = User.objects.filter(customer=None).select_related("second_step")
    staff = staff.annotate(is_locked=Exists(locks().filter(user=OuterRef("pk"))))
    return list_page(request, "accounts/list.html", UserSearch, staff, user_table)


@staff_page(Role.MANAGER)
def add_user(request: Request) -> HttpResponse:
    return _user_form(request, User(), _("Add a user"))


@staff_page(Role.MANAGER)
def add_login(request: Request, customer_id: int) -> HttpResponse:
    customer = get_object_or_404(Customer.objects.visible_to(request.user), pk=customer_id)
    return _user_form(request, User(customer=customer), _("Add a login for %(name)s") % {"name": customer})


@staff_page(Role.MANAGER)
def edit_user(request: Request, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    return _user_form(request, user, _("Edit %(name)s") % {"name": user})


def _user_form(request: Request, user: User, title: str) -> HttpResponse:
    def save(form: LoginForm) -> User | str:
        save_user(request.user, user, form.cleaned_data["new_password"])
        if user != request.user:
            return user
        auth.update_session_auth_hash(request, user)
        return user if user.holds(Role.MANAGER) else reverse("home")

    form = (LoginForm if user.customer_id else StaffForm)(instance=user, **posted(request))
    is_locked = bool(user.pk) and locks().filter(user=user).exists()
    back, template = user.get_absolute_url(), "accounts/user_form.html"
    return form_page(request, form, save, title=title, back=back, template=template, is_locked=is_locked)
