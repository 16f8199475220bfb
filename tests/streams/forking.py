"""Run some work in a forked child."""

import os
import pickle
import signal


class HungError(Exception):
    pass


def in_child(work, fork=None, patience=60):
    reader, writer = os.pipe()
    if (pid := (fork or os.fork)()) == 0:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.setitimer(signal.ITIMER_REAL, patience)
            os.write(writer, pickle.dumps(work()))
        finally:
            os._exit(0)
    os.close(writer)
    with os.fdopen(reader, "rb") as pipe:
        result = pipe.read()
    if os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) == -signal.SIGALRM:
        raise HungError
    return pickle.loads(result)
