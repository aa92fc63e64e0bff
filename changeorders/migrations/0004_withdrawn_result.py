from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("changeorders", "0003_asked_orders")]

    operations = [migrations.AddField(model_name="change", name="withdrawn_result", field=models.JSONField(null=True))]
