from django.urls import path

from portal.notifications import views

urlpatterns = [
    path("mail/settings/", views.mail_settings, name="mail-settings"),
    path("demo/mailbox/", views.demo_mailbox, name="demo-mailbox"),
]
