from django.urls import path

from catalog.accounts.views import account, institution, login, passwords, tokens, users

urlpatterns = [
    path("login/", login.log_in, name="login"),
    path("login/institution/", institution.start, name="institution-login"),
    path("login/institution/callback/", institution.callback, name="institution-callback"),
    path("logout/", login.log_out, name="logout"),
    path("language/", account.set_language, name="set-language"),
    path("account/", account.account, name="account"),
    path("account/mail/", account.set_mail, name="account-mail"),
    path("password/forgotten/", passwords.forgotten, name="password-forgotten"),
    path("password/choose/<str:uidb64>/", passwords.choose, name="password-choose"),
    path("users/", users.user_list, name="users"),
    path("users/new/", users.create, name="user-create"),
    path("users/<int:pk>/", users.change, name="user"),
    path("users/<int:pk>/password/", users.reset_password, name="user-password"),
    path("users/<int:pk>/deactivate/", users.set_active, {"active": False}, name="user-deactivate"),
    path("users/<int:pk>/activate/", users.set_active, {"active": True}, name="user-activate"),
    path("users/<int:pk>/invite/", users.invite, name="user-invite"),
    path("users/<int:pk>/unlock/", users.unlock, name="user-unlock"),
    path(
        "users/<int:pk>/tokens/<int:token_id>/revoke/",
        tokens.revoke_for_user,
        name="user-revoke-token",
    ),
    path("tokens/", tokens.tokens_page, name="tokens"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="revoke-token"),
]
