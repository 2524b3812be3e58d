"""What Windows does differently, played on POSIX."""

import shlex
import sys

WITHOUT_POSIX = """
import os, signal, subprocess, sys
for name in "fork forkpty getppid killpg getpgrp getpgid setsid sched_getaffinity".split():
    vars(os).pop(name, None)
del signal.SIGHUP, signal.SIGPIPE, signal.alarm, signal.pthread_kill
sys.modules.update(fcntl=None, resource=None)
sys.platform = "win32"
"""
"""For a sitecustomize.py. `getppid` goes too: it is there on Windows, but tells nothing."""


def redirector(folder):
    """Like a virtual environment's python.exe, it stays, as the parent of the real interpreter."""
    path = folder / "python.exe"
    path.write_text(f'#!/bin/sh\n{shlex.quote(sys.executable)} "$@"\nexit $?\n')
    path.chmod(0o755)
    return path
