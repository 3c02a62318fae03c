"""The offline benchmarks. scripts/bench installs what they need, and describes them."""

import os
import sys
import tempfile

from arm import estimate
from comparison import compare
from scaling import scale, survey_library

BENCHMARKS = {"peers": compare, "scaling": scale, "library": survey_library, "arm": estimate}

with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    # The user's own patches and modules must not stand in for the factory's.
    os.environ.update(XDG_CONFIG_HOME=folder, XDG_STATE_HOME=folder)
    BENCHMARKS[sys.argv[1]]()
