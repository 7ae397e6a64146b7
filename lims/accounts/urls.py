from django.urls import path

from lims.accounts.signatures import views as signatures
from lims.accounts.views import account, invitations, login, staff

urlpatterns = [
    path("login/", login.Login.as_view(), name="login"),
    path("login/code/", login.login_code, name="login_code"),
    path("login/state/", login.login_state, name="login_state"),
    path("logout/", login.logout, name="logout"),
    path("setup/", staff.setup, name="setup"),
    path("password/", account.own_password, name="own_password"),
    path("account/", account.account, name="account"),
    path("account/signature/", signatures.upload_signature, name="upload_signature"),
    path("account/signature/remove/", signatures.remove_signature, name="remove_signature"),
    path("account/signature/picture/", signatures.signature_picture, name="signature_picture"),
    path("account/two-step/", account.enrol, name="enrol"),
    path("account/two-step/codes/", account.renew_recovery_codes, name="renew_recovery_codes"),
    path("account/two-step/off/", account.turn_off_two_step, name="turn_off_two_step"),
    path("account/tokens/add/", account.add_token, name="add_token"),
    path("account/tokens/<int:pk>/revoke/", account.revoke_token, name="revoke_token"),
    path("users/tokens/", account.all_tokens, name="tokens"),
    path("users/<int:pk>/access/", account.user_access, name="user_access"),
    path("users/<int:pk>/unlock/", account.unlock_user, name="unlock_user"),
    path("users/<int:pk>/two-step/reset/", account.reset_two_step, name="reset_two_step"),
    path("users/", staff.users, name="users"),
    path("users/add/", staff.add_user, name="add_user"),
    path("users/<int:pk>/edit/", staff.edit_user, name="edit_user"),
    path("customers/<int:customer_id>/logins/add/", staff.add_login, name="add_login"),
    path("customers/<int:customer_id>/logins/invite/", invitations.invite_login, name="invite_login"),
    path("users/<int:pk>/invite/", invitations.invite_again, name="invite_again"),
    path("customers/invitations/<int:pk>/", invitations.invitation, name="invitation"),
    path("password/forgotten/", invitations.forgotten, name="forgotten_password"),
    path("password/set/<slug:code>/", invitations.set_password, name="set_password"),
]
