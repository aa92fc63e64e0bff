from django.apps import AppConfig


class OrderEntryConfig(AppConfig):
    name = "portal.order_entry"

    def ready(self) -> None:
        from portal.exchange.document_types import COVERED_FORMATS, FORMATS
        from portal.order_entry.json_format.copies import recognise_copy
        from portal.order_entry.json_format.source import open_json
        from portal.order_entry.sheets.source import SheetSource
        from portal.orders.incoming.intake import RECOGNISERS

        # Before ECGrid, which takes any JSON.
        FORMATS.insert(0, open_json)
        COVERED_FORMATS[SheetSource.format] = SheetSource
        RECOGNISERS.append(recognise_copy)
