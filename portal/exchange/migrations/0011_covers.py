from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("exchange", "0010_given_names"),
    ]

    operations = [
        migrations.AddField(
            model_name="inboundfile",
            name="cover",
            field=models.JSONField(null=True),
        ),
    ]
