from django.apps import AppConfig


class RepsConfig(AppConfig):
    name = "portal.reps"
