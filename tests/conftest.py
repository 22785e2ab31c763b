import os

from hypothesis import settings

# The same examples on every run, so that a failure can be repeated. `thorough` explores.
settings.register_profile("usual", deadline=None, derandomize=True, max_examples=200)
settings.register_profile("thorough", deadline=None, max_examples=5_000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "usual"))
