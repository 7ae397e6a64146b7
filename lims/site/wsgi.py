"""The WSGI application: `gunicorn --preload lims.site.wsgi`."""

import gc
import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application

from lims.core.middleware import only_utf8
from lims.core.printing.fonts import bundled_characters

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lims.site.settings")
application = only_utf8(get_wsgi_application())

# Slow the first time, which should not be a technician's first reading.
import_module("GTC")
import_module("lims.site.urls")
bundled_characters()
# What is loaded by now stays. A full collection that looked through it all would hold a request up.
gc.freeze()
