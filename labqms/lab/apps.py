from django.apps import AppConfig
from django.contrib.auth import signals


class LabConfig(AppConfig):
    name = "labqms.lab"

    def ready(self) -> None:
        from labqms.lab import logins, refusals

        signals.user_logged_in.connect(logins.record_login)
        signals.user_logged_out.connect(logins.record_logout)
        signals.user_login_failed.connect(refusals.record_failure)
