from django.apps import AppConfig


class PartnersConfig(AppConfig):
    name = "portal.partners"

    def ready(self) -> None:
        from portal.partners.users import two_step_events  # noqa: F401
