"""The product's own settings, on a data folder that is thrown away."""

import atexit
import os
import shutil
import tempfile

os.environ["QUOTEPART_HOME"] = tempfile.mkdtemp(prefix="quotepart-tests-")
atexit.register(shutil.rmtree, os.environ["QUOTEPART_HOME"], ignore_errors=True)

from quotepart.config.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Tests in this process run their jobs themselves. Those under `live/` have a real worker.
CELERY_BROKER_URL = "memory://"
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}
