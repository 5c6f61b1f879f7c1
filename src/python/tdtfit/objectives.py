"""For an optimiser or a sampler of your own. A point `x` holds the natural logarithms of the values in `names`."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from . import _core
from .commands import File, RunLike, _source, _study
from .results import Result, Run
from .studies import Array, Study


class LeastSquares:
    """The weighted residuals of a study, whose squares sum to `Result.cost`.

        problem = tdtfit.LeastSquares(study)
        scipy.optimize.least_squares(problem.residuals, problem.start, problem.jacobian, problem.bounds)
    """

    names: list[str]
    """The free parameters that a fitted test depends on."""
    bounds: tuple[Array, Array]
    """The lowest and the highest x."""
    start: Array
    """The study's starts, or else the medians of the priors."""

    def __init__(self, study: Study | File) -> None:
        self._study = _study(study)
        self._core = _core.LeastSquares(self._study)
        self.names, lowest, highest, self.start = self._core.variables()
        self.bounds = (lowest, highest)

    def residuals(self, x: ArrayLike) -> Array:
        """weight * (model - measured), test after test. Infinite outside the bounds, or without a solution."""
        return self._core.residuals(x)

    def jacobian(self, x: ArrayLike) -> Array:
        """The analytic d residuals / d x, with a row for each residual. NaN where the residuals are infinite."""
        return self._core.jacobian(x).reshape(-1, len(self.names))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._study,)


class Posterior:
    """The density that the draws of a run come from.

    Beside the parameters, `names` has the sizes of the errors that are not known, such as the specimens' scatter.

        posterior = tdtfit.Posterior("runs/first")
        emcee.EnsembleSampler(64, len(posterior.names), posterior).run_mcmc(posterior.draws[::31][:64], 1000)
    """

    names: list[str]
    draws: Array
    """The run's own draws of x, one in each row: good places to start from. Empty if it has none."""

    def __init__(self, run: RunLike) -> None:
        self._given: File | Run | Result = run
        self._core = _core.Posterior(_source(run))
        self.names = self._core.names()
        self.draws = self._core.draws().reshape(-1, len(self.names))

    def log_density(self, x: ArrayLike) -> float:
        """The log posterior of x, up to a constant. It is -inf outside the bounds, or without a solution."""
        return self._core.log_density(x)

    __call__ = log_density

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._given,)
