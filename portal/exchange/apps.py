from django.apps import AppConfig


class ExchangeConfig(AppConfig):
    name = "portal.exchange"

    def ready(self) -> None:
        from portal.exchange import document_types
        from portal.exchange.outbound import match_advice, match_receipts

        for document_type in (*match_receipts.DOCUMENT_TYPES, match_advice.DOCUMENT_TYPE):
            document_types.register(document_type)
