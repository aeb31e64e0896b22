from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

from labqms.pages.tabs import add_tab


class ApiConfig(AppConfig):
    name = "labqms.api"

    def ready(self) -> None:
        from labqms.api.services import revoke_all_tokens
        from labqms.lab.models import User
        from labqms.lab.services import access_reopened

        add_tab(User, _("API tokens"), "api:tokens")
        access_reopened.connect(revoke_all_tokens)
