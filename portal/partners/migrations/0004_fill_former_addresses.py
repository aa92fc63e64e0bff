"""Release 0.1.0 kept a partnership's former ids only in the audit log."""

from typing import Any

from django.db import migrations


def fill(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    events = apps.get_model("partners", "AuditEvent").objects.using(alias)
    partnerships = apps.get_model("partners", "Partnership").objects.using(alias)
    model = apps.get_model("partners", "FormerAddress")
    id_by_subject = {f"partnership:{pk}": pk for pk in partnerships.values_list("pk", flat=True)}
    rows = [
        model(partnership_id=id_by_subject[subject], address=before["address"])
        for subject, before in events.filter(action="partnership.moved").values_list("subject", "before")
        if subject in id_by_subject
    ]
    # A partnership may have left the same ids more than once.
    model.objects.using(alias).bulk_create(rows, batch_size=500, ignore_conflicts=True)


class Migration(migrations.Migration):
    dependencies = [("partners", "0003_former_addresses")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
