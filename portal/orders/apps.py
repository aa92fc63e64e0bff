from django.apps import AppConfig


class OrdersConfig(AppConfig):
    name = "portal.orders"

    def ready(self) -> None:
        from portal.exchange.document_types import DocumentType, register
        from portal.orders import buyer_messages
        from portal.orders.describing import describe_order
        from portal.orders.intake import take_orders
        from portal.orders.lookup import forwarder_of
        from portal.orders.reading import read_850

        register(buyer_messages.DOCUMENT_TYPE)
        register(
            DocumentType(
                "850", read_850, describe_order, apply=take_orders, opens_partnerships=True, forwarder=forwarder_of
            )
        )
