"""The embedded IPOPT, on a machine that also has an executable."""

from contextlib import suppress
from typing import Any

from sorbed.solvers.ipopt.base import Outcome
from sorbed.solvers.ipopt.embedded import EmbeddedIpopt
from sorbed.solvers.ipopt.executable import ExecutableIpopt
from sorbed.solvers.ipopt.options import LIBRARIES, Options
from sorbed.solvers.ipopt.term_reader import ExternalFunctionError


class AutomaticIpopt(EmbeddedIpopt):
    """Hands the executable a solve that needs a library of the user's: external functions, or a linear solver."""

    def __init__(self, executable: ExecutableIpopt, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._executable = executable

    def describe(self) -> str:
        """The IPOPT of the last solve."""
        return self._executable.describe() if self.route == self._executable.route else super().describe()

    def _run(self, block: Any, options: Options, tee: bool) -> Outcome:
        if not LIBRARIES & options.keys():
            self.route = EmbeddedIpopt.route
            with suppress(ExternalFunctionError):
                return super()._run(block, options, tee)
        self.route = self._executable.route
        return self._executable._run(block, options, tee)
