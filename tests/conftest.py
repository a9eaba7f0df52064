import os

# Tests of the compiled loops must never be answered by what stands in for them.
os.environ.setdefault("COVERFRONT_WAIT_FOR_COMPILER", "1")
