from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "portal.api"

    def ready(self) -> None:
        from acknowledgments import ship_from, submission, supplements

        # In this order: terms are kept only for an answer that has no supplement yet.
        submission.PREPARERS += [supplements.keep_terms, ship_from.add_default]
