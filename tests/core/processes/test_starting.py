"""Workers that are copies of a template."""

import _thread
import functools
import os
import sys
import time

import psutil
import pytest

from metaloc.processes import Worker, WorkerLostError, WorkerTimeoutError, serve
from metaloc.processes.starting import Template

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux makes copies")


def test_a_copy_answers_dies_and_times_out_like_any_worker():
    template = Template(os.getpid, serve)
    with Worker(template=template) as worker:
        assert psutil.Process(worker.call(os.getppid)).ppid() != os.getpid() != worker.call(os.getppid)
        with pytest.raises(WorkerLostError, match="status 7"):
            worker.call(os._exit, 7)
        pid = worker.call(os.getpid)
        with pytest.raises(WorkerTimeoutError):
            worker.call(time.sleep, 600, timeout=0.05)
        assert not psutil.pid_exists(pid)
    template.close()


def test_a_template_with_threads_makes_no_copies_and_the_worker_starts_by_itself():
    template = Template(functools.partial(_thread.start_new_thread, time.sleep, (600,)), serve)
    with Worker(template=template) as worker:
        assert worker.call(os.getppid) == os.getpid()
    template.close()
