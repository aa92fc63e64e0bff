from django.apps import AppConfig


class HoldsConfig(AppConfig):
    name = "portal.holds"
