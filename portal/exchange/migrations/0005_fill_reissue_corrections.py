"""Release 0.1.0 kept the corrections of a reissue only in the audit log."""

from typing import Any

from django.db import migrations


def fill(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    events = apps.get_model("partners", "AuditEvent").objects.using(alias)
    documents = apps.get_model("exchange", "OutboundDocument").objects.using(alias)
    for after in events.filter(action="document.reissued").values_list("after", flat=True):
        if after and after["corrections"]:
            documents.filter(pk=after["document"]).update(corrections=after["corrections"])


class Migration(migrations.Migration):
    dependencies = [("exchange", "0004_reissue_corrections"), ("partners", "0002_people_and_audit_guard")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
