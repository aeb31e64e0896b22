from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("schedule", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="booking",
            name="last_document",
            field=models.PositiveBigIntegerField(default=0),
        ),
    ]
