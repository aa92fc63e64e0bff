from django.apps import AppConfig


class As2Config(AppConfig):
    name = "portal.as2"

    def ready(self) -> None:
        from portal.as2 import carrier
        from portal.exchange.models import Transport
        from portal.exchange.transports import connections

        connections.CARRIERS[Transport.Kind.AS2] = connections.Carrier(carrier.send, carrier.check)
