"""Start a Python module for the length of a test."""

import subprocess
import sys
import time
from contextlib import contextmanager

import pytest


@contextmanager
def started(*words, **options):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, "-m", *words], **quiet, **options)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def wait_for(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("gave up waiting")
