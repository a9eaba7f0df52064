import gc
import os

# Tests of the compiled loops must never be answered by what stands in for them.
os.environ.setdefault("COVERFRONT_WAIT_FOR_COMPILER", "1")
# The matrices here are tiny, and idle threads that spin take time from the other test process.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)  # as the command does


def pytest_collection_finish():
    gc.freeze()
