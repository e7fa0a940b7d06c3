"""The matrix of partial waves between two-boson states, and the energy at which it breaks unitarity."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2 import limits
from wsu2.errors import InputError, choose, quoted
from wsu2.kinematics.points import Floats
from wsu2.numerics.numerals import positive_number, real_array, whole_number
from wsu2.studies.waves.blocks import Complexes
from wsu2.studies.waves.coefficients import unitary_factors
from wsu2.studies.waves.matrix import WaveMatrix, eigenvalues_of
from wsu2.studies.waves.search import energies_to_try, first_crossing, highest_point
from wsu2.studies.waves.states import ALL_CHARGES, HelicityState, named_states, names_photon, states_of_charge
from wsu2.theory.model import Model, as_model, inputs_of, model_from
from wsu2.theory.operators import OPERATORS

BOUND = 0.5  # on the size of a real eigenvalue
HELICITIES = ("longitudinal", "all")
_DEGENERATE = 1e-8  # the relative difference up to which two eigenvalues have one size
_LEAST_SHARE = 1e-6


class Peak(NamedTuple):
    """The top of a peak that passes the bound between two of the energies that were asked for."""

    sqrts: float
    eigenvalues: Floats


@dataclass(frozen=True, eq=False, repr=False)
class PartialWaves:
    """The coupled partial waves of `states` at the energies `sqrts`, in GeV.

    `matrix[..., i, f]` is the dimensionless a_J from `rows[i]` to `rows[f]`, and its first axes are those of
    `sqrts`. The eigenvalues are sorted by falling size. `unitarity_limit` is the lowest sqrt(s) within the
    range of `sqrts` at which one reaches `bound` in size, or None. If it is the start of the range, look
    lower too.

    `leading_rows` has each row's share of the largest eigenvalue, at the limit or else at the highest energy.
    `peak` is set if the limit comes from a peak that the energies do not show. `coulomb_threshold` is set if
    the range meets the Coulomb peak of two slow W bosons, which does not count as a violation.

    With operators, `unitary_factors[..., 0]` and `[..., 1]` are the lowest and the highest common factor on
    their coefficients that keeps the waves within the bound at each energy. They are nan where the bound is
    broken without the operators, and infinite where these add nothing.
    """

    states: tuple[str, ...]
    j: int
    sqrts: Any
    matrix: NDArray[Any]
    eigenvalues: Floats
    unitarity_limit: float | None
    model: Model
    cos_max: float
    rows: tuple[str, ...] = ()
    bound: float = BOUND
    leading_rows: dict[str, float] = field(default_factory=dict)
    peak: Peak | None = None
    coulomb_threshold: float | None = None
    operators_only: bool = False
    unitary_factors: Floats | None = None

    @property
    def unitary_coefficients(self) -> Floats | None:
        """With one operator, the lowest and the highest coefficient that `unitary_factors` allow."""
        if self.unitary_factors is None or len(self.model.operators) != 1:
            return None
        (coefficient,) = self.model.operators.values()
        return np.sort(float(coefficient) * self.unitary_factors)

    @property
    def scale_free_limits(self) -> Floats | None:
        """With only one operator's part: its highest coefficient times s^(dimension/2 - 2) / pi.

        This is the form in which papers give a bound that has no other scale.
        """
        coefficients = self.unitary_coefficients
        if coefficients is None or not self.operators_only:
            return None
        (key,) = self.model.operators
        in_tev = self.sqrts / 1000
        return np.asarray(coefficients[..., 1] * in_tev ** (OPERATORS[key].dimension - 4) / np.pi)

    def __repr__(self) -> str:
        limit = f"unitarity {limit_text(self)}" if self.unitarity_limit else "unitary"
        energies = f"{np.max(self.sqrts):g}"
        if np.size(self.sqrts) > 1:
            energies = f"{np.min(self.sqrts):g} to {energies}"
        return f"<PartialWaves J = {self.j} of {', '.join(self.states)} at {energies} GeV: {limit}>"


def limit_text(waves: PartialWaves) -> str:
    """A limit at the start of the range may well lie below it."""
    where = "at or below" if waves.unitarity_limit == np.min(waves.sqrts) else "at"
    return f"lost {where} {waves.unitarity_limit:.6g} GeV"


def partial_waves(
    states: Sequence[str] | str | None,
    sqrts: Any,
    model: Model | str | None = None,
    j: int = 0,
    cos_max: float = 1,
    *,
    helicities: str | None = None,
    charge: int | str | None = None,
    bound: float = BOUND,
    operators_only: bool = False,
) -> PartialWaves:
    """The coupled partial waves of two-boson states such as "W+ W-", "H H" and "Z{+} A{T}".

    A vector boson without braces is longitudinal, unless `helicities` is "all". With None for `states`,
    `charge` takes every state of that charge, with all helicities unless `helicities` is "longitudinal".
    The charge "all" takes 0, 1 and 2. `operators_only` leaves the Standard Model's part out.
    `sqrts` is an energy in GeV or an array of them, and the angle is integrated over |cos theta| <=
    `cos_max`. A closed channel has zeros. The matrix is Hermitian, and real where CP is conserved.
    """
    if model is None and names_photon(states):
        model = "sm"
    model = as_model(model)
    _require_usable(model, operators_only)
    j = whole_number("j", j, 0, limits.PARTIAL_WAVE)
    names, rows = _chosen_states(states, charge, helicities, model, j)
    largest_cos = positive_number("cos_max", cos_max, 1e-6, 1)
    bound = float(positive_number("bound", bound, 1e-12, 1e12))
    energies = real_array("sqrts", sqrts)
    if not energies.size:
        raise InputError("sqrts holds no energy")
    low = float(positive_number("sqrts", energies.min()))
    high = float(positive_number("sqrts", energies.max()))

    cut = float(1 - largest_cos)
    matrix = WaveMatrix(rows, model, j, cut, operators_only)
    for block in matrix.blocks:
        block.require_no_resonance(low, high)
    given = energies.ravel().tolist()
    matrices = np.array([matrix.at(energy) for energy in given])
    matrices = matrices.reshape(*energies.shape, len(rows), len(rows))
    if not matrices.imag.any():
        matrices = matrices.real.copy()

    factors = None
    if model.operators:
        own = matrix if operators_only else WaveMatrix(rows, model, j, cut, operators_only=True)
        rest = None if operators_only else WaveMatrix(rows, _without_operators(model), j, cut)
        ranges = [_unitary_range(rest, own, energy, bound) for energy in given]
        factors = np.reshape(ranges, (*energies.shape, 2))

    tried = energies_to_try(given, [block.threshold for block in matrix.blocks])
    limit = first_crossing(matrix.size, bound, tried)
    return PartialWaves(
        states=names,
        j=j,
        sqrts=energies[()],
        matrix=matrices,
        eigenvalues=eigenvalues_of(matrices),
        unitarity_limit=limit,
        model=model,
        cos_max=float(largest_cos),
        rows=tuple(map(str, rows)),
        bound=bound,
        leading_rows=_leading_rows(rows, matrix.at(limit or high)),
        peak=_hidden_peak(matrix, bound, limit, given, tried),
        coulomb_threshold=matrix.coulomb_threshold(low, high),
        operators_only=bool(operators_only),
        unitary_factors=factors,
    )


def _require_usable(model: Model, operators_only: object) -> None:
    if operators_only not in (False, True):
        raise InputError(f"operators_only must be True or False, not {quoted(operators_only)}")
    if operators_only and not model.operators:
        raise InputError("--operators-only needs an operator that is not 0, as in --model sm --set fT0=1")
    if model.widths not in ("auto", "none"):
        raise InputError(
            f"the unitarity bound holds for waves without widths, so they cannot be '{model.widths}'; "
            "use --widths none"
        )


def _without_operators(model: Model) -> Model:
    return model_from({key: value for key, value in inputs_of(model).items() if key not in OPERATORS})


def _unitary_range(
    rest: WaveMatrix | None, own: WaveMatrix, sqrts: float, bound: float
) -> tuple[float, float]:
    added = own.at(sqrts)
    without = np.zeros_like(added) if rest is None else rest.at(sqrts)
    return unitary_factors(without, added, bound)


def _chosen_states(
    states: object, charge: object, helicities: str | None, model: Model, j: int
) -> tuple[tuple[str, ...], list[HelicityState]]:
    if helicities is not None:
        helicities = choose("helicities", helicities, HELICITIES)
    if charge is None:
        if states is None:
            raise InputError("name the states, such as 'W+ W-' 'Z Z', or give their --charge")
        return named_states(states, model, j, all_helicities=helicities == "all")
    if states is not None:
        raise InputError("--charge takes every state of that charge, so give either it or the states")
    charges: Sequence[int] = ALL_CHARGES
    if not (isinstance(charge, str) and charge.strip().lower() == "all"):
        charges = [whole_number("charge", charge, -2, 2)]
    return states_of_charge(charges, model, j, all_helicities=helicities != "longitudinal")


def _leading_rows(rows: list[HelicityState], matrix: Complexes) -> dict[str, float]:
    """The squared components of the leading eigenvector, averaged if several eigenvalues have that size."""
    if not matrix.any():
        return {}
    values, vectors = np.linalg.eigh(matrix)
    is_largest = abs(values) >= (1 - _DEGENERATE) * abs(values).max()
    shares = np.mean(abs(vectors[:, is_largest]) ** 2, axis=1)
    # Rounding must not decide the order of equal shares.
    by_falling_share = np.argsort(-shares.round(8), kind="stable")
    return {str(rows[i]): float(shares[i]) for i in by_falling_share if shares[i] > _LEAST_SHARE}


def _hidden_peak(
    matrix: WaveMatrix, bound: float, limit: float | None, given: list[float], tried: list[float]
) -> Peak | None:
    if limit is None:
        return None
    next_given = min(energy for energy in given if energy >= limit)
    if matrix.size(next_given) >= bound:
        return None
    between = [energy for energy in tried if limit < energy <= next_given]
    top = highest_point(matrix.size, [limit, *between])
    return Peak(top, eigenvalues_of(matrix.at(top)))
