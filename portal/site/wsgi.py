"""The application for gunicorn. `ackline serve` and `ackline demo` build their own."""

import os

from django.core.wsgi import get_wsgi_application

from portal.site.garbage_collection import collect_less_often
from portal.site.installation import require_shared_services

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.site.settings")
collect_less_often()
application = get_wsgi_application()
require_shared_services("A WSGI server")
