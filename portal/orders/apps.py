from django.apps import AppConfig


class OrdersConfig(AppConfig):
    name = "portal.orders"

    def ready(self) -> None:
        from portal.exchange.document_types import DocumentType, register
        from portal.orders.describing import describe_order
        from portal.orders.incoming import buyer_messages
        from portal.orders.incoming.intake import take_orders
        from portal.orders.incoming.reading import read_850
        from portal.orders.lookup import forwarder_of

        register(buyer_messages.DOCUMENT_TYPE)
        register(
            DocumentType(
                "850", read_850, describe_order, apply=take_orders, opens_partnerships=True, forwarder=forwarder_of
            )
        )
