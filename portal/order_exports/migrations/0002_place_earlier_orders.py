from django.db import migrations


class Migration(migrations.Migration):
    """The orders that are here already have not been exported yet."""

    dependencies = [("order_exports", "0001_initial")]

    operations = [
        migrations.RunSQL(
            "INSERT INTO order_exports_feedplace (order_id) SELECT id FROM orders_order",
            "DELETE FROM order_exports_feedplace",
        )
    ]
