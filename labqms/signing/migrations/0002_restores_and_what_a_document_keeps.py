import django.core.validators
from django.db import migrations, models

import labqms.audit.clock


class Migration(migrations.Migration):
    dependencies = [
        ("signing", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Restore",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("file_name", models.CharField(max_length=255, verbose_name="backup")),
                ("backed_up_at", models.DateTimeField(verbose_name="backup taken at")),
                ("checkpoint", models.CharField(max_length=90, verbose_name="checkpoint")),
                (
                    "faults",
                    models.PositiveIntegerField(
                        default=0, verbose_name="faults found by the audit check"
                    ),
                ),
                (
                    "restored_at",
                    models.DateTimeField(
                        default=labqms.audit.clock.now, verbose_name="restored at"
                    ),
                ),
                (
                    "confirmed_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="confirmed at"),
                ),
                ("confirmed_by", models.TextField(blank=True, verbose_name="confirmed by")),
                ("next_numbers", models.TextField(blank=True, verbose_name="next numbers")),
                ("accounts", models.TextField(blank=True, verbose_name="open accounts")),
                ("tokens", models.TextField(blank=True, verbose_name="working API tokens")),
                (
                    "calendars",
                    models.TextField(blank=True, verbose_name="working calendar addresses"),
                ),
            ],
            options={
                "verbose_name": "restore from a backup",
                "ordering": ["-pk"],
            },
        ),
        migrations.AddField(
            model_name="document",
            name="software",
            field=models.CharField(blank=True, max_length=60),
        ),
        migrations.AddField(
            model_name="document",
            name="templates",
            field=models.FileField(
                blank=True, upload_to="", verbose_name="the lab's own templates"
            ),
        ),
        migrations.AlterField(
            model_name="series",
            name="first_number",
            field=models.PositiveIntegerField(
                default=1,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(999999999),
                ],
                verbose_name="numbers continue from",
            ),
        ),
        migrations.AlterField(
            model_name="series",
            name="first_year",
            field=models.PositiveSmallIntegerField(
                blank=True, null=True, verbose_name="in the year"
            ),
        ),
    ]
