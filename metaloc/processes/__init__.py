"""Work that can hang or crash, in processes that can be killed: calls in Python, and outside programs."""

from metaloc.processes.workers import Worker, WorkerLostError, WorkerPool, WorkerTimeoutError, notify, pack, serve

__all__ = ["Worker", "WorkerLostError", "WorkerPool", "WorkerTimeoutError", "notify", "pack", "serve"]
