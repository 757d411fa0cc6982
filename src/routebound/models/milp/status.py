"""HiGHS reports a failure only by what a call returns, and carries on with whatever model that leaves."""

from typing import Any

import highspy

from routebound.core.errors import SolverError


class CheckedHighs:
    """A silent HiGHS on one thread. A call that fails raises, but for `run`, which says so in the model's status."""

    def __init__(self) -> None:
        self._highs: Any = highspy.Highs()
        self.set(output_flag=False, threads=1)

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._highs, name)

        def checked(*arguments: Any) -> Any:
            answer = member(*arguments)
            if isinstance(answer, highspy.HighsStatus) and answer == highspy.HighsStatus.kError:
                raise SolverError(f"HiGHS refused {name}; look for very large numbers in the model")
            return answer

        return member if name.startswith("cb") else checked

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            self.setOptionValue(name, value)

    def run(self) -> Any:
        """The model's status, which is an error if the run was one."""
        failed = self._highs.run() == highspy.HighsStatus.kError
        if failed and self._highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
            # HiGHS refuses our thread count if other code in this process has used another, so accept theirs.
            self.set(threads=0)
            failed = self._highs.run() == highspy.HighsStatus.kError
        return highspy.HighsModelStatus.kSolveError if failed else self._highs.getModelStatus()
