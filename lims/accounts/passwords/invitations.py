"""Letting people choose their own password: by invitation, or after forgetting it."""

from datetime import timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from lims.accounts.access import require_role
from lims.accounts.models import PasswordLink, ResetRequest, Role, User
from lims.accounts.passwords.links import PLACEHOLDER, live_link
from lims.accounts.services import replace_password
from lims.audit.services import audit, save_audited
from lims.core.text import Text, name_of
from lims.laboratory.models import Laboratory
from lims.mail.outbox import post
from lims.mail.recipients import mail_is_on
from lims.mail.wording import public_link

INVITATION_LIFE, RESET_LIFE = timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT), timedelta(hours=2)
# In an hour: the resets of one login, and the requests from one network address.
RESETS_OF_A_LOGIN, REQUESTS_OF_A_SOURCE = 3, 20

_INVITATION = (
    Text("Your login to the customer portal", "客户门户账号邀请"),
    Text(
        "Dear {name},\n\n{laboratory} invites you to its customer portal, where you can follow your orders "
        "and download your certificates.\n\nYour login name is {username}. Choose your password here:\n"
        "{link}\n\nThe link works once, until {until}.",
        "{name}，您好：\n\n{laboratory}邀请您使用客户门户，查看委托进度、下载证书。\n\n"
        "您的登录名是 {username}。请通过以下链接设置密码：\n{link}\n\n链接只能使用一次，有效期至 {until}。",
    ),
)
_STAFF_INVITATION = (
    Text("Your login to the laboratory's system", "实验室系统账号邀请"),
    Text(
        "Dear {name},\n\n{laboratory} has made a login for you. Its name is {username}. Choose your password "
        "here:\n{link}\n\nThe link works once, until {until}.",
        "{name}，您好：\n\n{laboratory}已为您开通账号，登录名是 {username}。"
        "请通过以下链接设置密码：\n{link}\n\n链接只能使用一次，有效期至 {until}。",
    ),
)
_RESET = (
    Text("Choose a new password", "重置密码"),
    Text(
        "Dear {name},\n\nSomeone asked for a new password for the login {username}. Choose one here:\n"
        "{link}\n\nThe link works once, until {until}. If you did not ask, ignore this mail: your password "
        "stays as it is.",
        "{name}，您好：\n\n有人申请重置账号 {username} 的密码。请通过以下链接设置新密码：\n{link}\n\n"
        "链接只能使用一次，有效期至 {until}。如非本人操作，请忽略此邮件，原密码不会改变。",
    ),
)


def links_can_be_mailed() -> bool:
    return mail_is_on() and bool(public_link("/"))


def _make_link(user: User, *, is_invitation: bool) -> PasswordLink:
    invitation = _INVITATION if user.customer_id else _STAFF_INVITATION
    life, (subject, body) = (INVITATION_LIFE, invitation) if is_invitation else (RESET_LIFE, _RESET)
    link = PasswordLink.objects.create(
        user=user, is_invitation=is_invitation, stamp=user.credentials_stamp, expires_at=timezone.now() + life
    )
    if user.email and links_can_be_mailed():
        body = body.format(
            name=user.name,
            username=user.username,
            laboratory=name_of(Laboratory.current()),
            link=PLACEHOLDER,
            until=f"{timezone.localtime(link.expires_at):%Y-%m-%d %H:%M (UTC%z)}",
        )
        post(f"password:{link.pk}", [user.email], subject, body, password_link=link)
    return link


@transaction.atomic
def invite(actor: User, user: User) -> PasswordLink:
    """Add a customer's login with no password, or give one a new link. Its earlier links stop working."""
    require_role(actor, Role.MANAGER)
    if not (user.customer_id and user.is_active):
        raise ValidationError(_("Only a customer's login that may log in can be invited."))
    return _invite(actor, user)


@transaction.atomic
def invite_staff(actor: User, user: User) -> PasswordLink:
    """The same for a member of staff, but only until they have chosen a password."""
    require_role(actor, Role.MANAGER)
    if user.customer_id or not user.is_active or (user.pk and user.has_usable_password()):
        raise ValidationError(_("Only a member of staff who has no password yet can be given a link."))
    return _invite(actor, user)


def _invite(actor: User, user: User) -> PasswordLink:
    if not user.pk:
        user.set_unusable_password()
        save_audited(actor, user)
    user = User.objects.select_for_update().get(pk=user.pk)
    user.password_links.filter(expires_at__gt=timezone.now()).update(expires_at=timezone.now())
    link = _make_link(user, is_invitation=True)
    audit(actor, "invited", user, link=link.pk)
    return link


@transaction.atomic
def request_reset(typed: str, source: str) -> None:
    """Mail a link to each login of that name or address. Nothing tells the caller whether there was one."""
    if not links_can_be_mailed():
        return
    an_hour_ago = timezone.now() - timedelta(hours=1)
    source = salted_hmac("lims.accounts.reset", source, algorithm="sha256").hexdigest()
    ResetRequest.objects.filter(at__lt=an_hour_ago).delete()
    if ResetRequest.objects.filter(source=source).count() >= REQUESTS_OF_A_SOURCE:
        raise ValidationError(_("There have been too many requests from your network. Try again in an hour."))
    ResetRequest.objects.create(source=source)
    meant = User.objects.filter(Q(pk__in=User.objects.named(typed)) | Q(email__iexact=typed), is_active=True)
    for user in meant.exclude(email="").select_for_update():
        recent = user.password_links.filter(is_invitation=False, created_at__gt=an_hour_ago)
        if recent.count() < RESETS_OF_A_LOGIN:
            audit(None, "reset_requested", user, link=_make_link(user, is_invitation=False).pk)


@transaction.atomic
def set_password_by_link(code: str, password: str) -> User:
    """The new password ends this link, the login's other links, and its sessions."""
    if link := live_link(code):
        # Read again under the lock: of two who send one link at once, the second must find it used.
        link.user = User.objects.select_for_update().get(pk=link.user_id)
    if not (link and link.is_live):
        raise ValidationError(_("This link has been used, or has expired."))
    replace_password(link.user, link.user, password)
    audit(
        link.user, "invitation_accepted" if link.is_invitation else "password_reset", link.user, link=link.pk
    )
    return link.user
