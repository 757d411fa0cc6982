"""How much of this machine the process may use. A container or a service is often held to less than it sees."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from routebound.core.errors import InputError

CORES_VARIABLE = "ROUTEBOUND_CORES"
_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """The least of the affinity, the control groups' quotas and `$ROUTEBOUND_CORES`. Part of a core does not count."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for group in _control_groups("cpu"):
        numbers = _limits_in(group / "cpu.max") or _limits_in(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        if numbers:
            quota, period = numbers
            limits.append(quota // period)
    if given := os.environ.get(CORES_VARIABLE):
        if not given.isdecimal() or not int(given):
            raise InputError(f"{CORES_VARIABLE}: {given!r} will not do; give a whole number, 1 or more")
        limits.append(int(given))
    return max(1, min(limits))


def usable_memory() -> int | None:
    """In bytes: the least of the machine's and the control groups' limits. None where the system does not say."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for group in _control_groups("memory"):
        limits += _limits_in(group / "memory.max") or _limits_in(group / "memory.limit_in_bytes")
    return min(limits, default=None)


def _control_groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it, whose limits bind too, in cgroup v1 and v2."""
    try:
        lines = _OWN_GROUPS.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own = Path(path.lstrip("/"))
            yield from (_GROUPS / (controller if controllers else "") / group for group in (own, *own.parents))


def _limits_in(*files: Path) -> list[int]:
    """Their numbers. There are none if a file is missing, or says "max" or -1 for no limit."""
    try:
        numbers = [int(word) for file in files for word in file.read_text().split()]
    except (OSError, ValueError):
        return []
    return numbers if all(number > 0 for number in numbers) else []
