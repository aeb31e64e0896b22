from django.apps import AppConfig


class ScheduleConfig(AppConfig):
    name = "labqms.schedule"

    def ready(self) -> None:
        from labqms.lab.services import access_reopened
        from labqms.schedule.services import revoke_feed

        access_reopened.connect(lambda user, person, **_: revoke_feed(user, person), weak=False)
