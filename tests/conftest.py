import atexit
import gc
import os
import shutil
import tempfile

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

# So that no test's last digits depend on which tests ran before it. Those of `compiled` choose.
os.environ.setdefault("ETALAMBDA_COMPILE", "always")
# The checksums of written files stay out of the home folder.
os.environ["XDG_CACHE_HOME"] = tempfile.mkdtemp(prefix="etalambda-tests-")
atexit.register(shutil.rmtree, os.environ["XDG_CACHE_HOME"], ignore_errors=True)
# With the oracles and the compiler loaded, each sweep for garbage walks millions of objects.
gc.set_threshold(100_000)
