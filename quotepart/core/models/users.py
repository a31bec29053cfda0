"""This module holds the user model, whose role decides its permissions."""

from collections.abc import Iterable
from typing import Any, ClassVar

from django.apps import apps
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from quotepart.core.roles import Role


class UserManager(BaseUserManager["User"]):
    def create_user(
        self, username: str, email: str = "", password: str | None = None, **fields: Any
    ) -> "User":
        user = self.model(username=username, email=email, **fields)
        user.set_password(password)
        user.save()
        return user

    def create_superuser(
        self, username: str, email: str = "", password: str | None = None
    ) -> "User":
        return self.create_user(username, email, password, role=Role.ADMINISTRATOR)


class User(AbstractBaseUser):
    """A user is a member of staff. Permissions follow from the role alone, so none are stored.

    A model says who may read it with `seen_by` (by default everyone) and who may add,
    change or delete it with `edited_by` (by default nobody).
    """

    seen_by = edited_by = Role.ADMINISTRATOR

    username = models.CharField(
        _("username"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    name = models.CharField(_("full name"), max_length=150, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    role = models.CharField(
        _("role"),
        max_length=20,
        choices=Role,
        default=Role.VIEWER,
        help_text=_(
            "A viewer reads. A clerk also enters facts. A manager also issues documents and "
            "changes prices. An administrator also manages users."
        ),
    )
    is_active = models.BooleanField(_("may sign in"), default=True)
    history = HistoricalRecords(excluded_fields=["password", "last_login"])

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"
    REQUIRED_FIELDS = ["email"]

    class Meta:
        verbose_name = _("user")
        verbose_name_plural = _("users")
        ordering = ["username"]

    def __str__(self) -> str:
        return self.name or self.username

    def save(self, *args: Any, **kwargs: Any) -> None:
        if kwargs.get("update_fields") == ["last_login"]:
            self.skip_history_when_saving = True  # a sign-in is not an edit
        super().save(*args, **kwargs)
        vars(self).pop("skip_history_when_saving", None)

    def get_absolute_url(self) -> str:
        return reverse("admin:core_user_change", args=[self.pk])

    def get_full_name(self) -> str:
        return str(self)

    def holds(self, role: Role) -> bool:
        """Tell whether the user is active and has this role or a higher one."""
        return self.is_active and Role(self.role).includes(role)

    @property
    def is_clerk(self) -> bool:
        return self.holds(Role.CLERK)

    @property
    def is_manager(self) -> bool:
        return self.holds(Role.MANAGER)

    @property
    def is_staff(self) -> bool:
        return self.is_active

    def has_perm(self, perm: str, obj: object = None) -> bool:
        app_label, _dot, codename = perm.partition(".")
        action, _underscore, model_name = codename.partition("_")
        try:
            model = apps.get_model(app_label, model_name)
        except LookupError:
            return False
        if action == "view":
            return self.holds(getattr(model, "seen_by", Role.VIEWER))
        editor = getattr(model, "edited_by", None)
        return editor is not None and self.holds(editor)

    def has_perms(self, perms: Iterable[str], obj: object = None) -> bool:
        return all(self.has_perm(perm, obj) for perm in perms)

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_active
