"""What this process may really use, containers and rlimits included."""

from __future__ import annotations

import math
import os
import sys
import time
from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations

MEMORY_SHARE = 0.5


def _words(path: str) -> list[str]:
    try:
        with open(path, encoding="ascii", errors="replace") as file:
            return file.read().split()
    except OSError:
        return []


def _number(path: str, after: str | None = None) -> int | None:
    words = _words(path)
    if after is not None:
        words = words[words.index(after) + 1 :] if after in words else []
    return int(words[0]) if words and words[0].isdigit() else None


def _cgroups(root: str, controller: str) -> Iterator[str]:
    """Yield the folders of this process's control groups and of all above them."""
    for line in _words(f"{root}/proc/self/cgroup"):
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            parts = [part for part in path.split("/") if part]
            # Controllers that share a mount may be listed in one order and mounted in another.
            mounts = map(",".join, permutations(controllers.split(",")[:4]))
            for mount in {*mounts, controllers, controllers and controller}:
                for depth in range(len(parts) + 1):
                    yield "/".join([f"{root}/sys/fs/cgroup", mount, *parts[:depth]])


def available_memory(root: str = "") -> int:
    import resource

    kilobytes = _number(f"{root}/proc/meminfo", "MemAvailable:")
    page = os.sysconf("SC_PAGE_SIZE")
    rooms = [os.sysconf("SC_PHYS_PAGES") * page if kilobytes is None else kilobytes * 1024]
    for folder in _cgroups(root, "memory"):
        for limit_file, usage_file, cache in (
            ("memory.max", "memory.current", "inactive_file"),
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ):
            if (limit := _number(f"{folder}/{limit_file}")) is not None:
                used = _number(f"{folder}/{usage_file}") or 0
                rooms.append(limit - used + (_number(f"{folder}/memory.stat", cache) or 0))
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        rooms.append(address_space - (_number(f"{root}/proc/self/statm") or 0) * page)
    return max(min(rooms), 16 << 20)


def available_cores(root: str = "") -> int:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    for folder in _cgroups(root, "cpu"):
        quota = _words(f"{folder}/cpu.max") or (
            _words(f"{folder}/cpu.cfs_quota_us") + _words(f"{folder}/cpu.cfs_period_us")
        )
        if len(quota) == 2 and all(word.isdigit() and int(word) for word in quota):
            cores = min(cores, math.ceil(int(quota[0]) / int(quota[1])))
    return cores


@lru_cache(maxsize=1)
def _defaults(_second: int) -> tuple[int, int]:
    return int(available_memory() * MEMORY_SHARE), available_cores()


def defaults() -> tuple[int, int]:
    """Return the memory limit and the threads for a solve. Looking costs more than a small one."""
    return _defaults(int(time.monotonic()))
