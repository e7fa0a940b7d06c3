"""Refuse points that are not physical, warn of those that repair must move noticeably, and say why."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from wsu2 import limits
from wsu2.errors import InputError, warn
from wsu2.kinematics import repair
from wsu2.kinematics.points import Floats, Points
from wsu2.numerics.precision import DOUBLE
from wsu2.numerics.units import ENERGY_UNITS
from wsu2.theory.model import Model
from wsu2.theory.parameters import PARAMETERS
from wsu2.theory.reaction import Reaction

SILENT_OVERLAP = 1e-7  # of a polarization vector with its momentum
LARGEST_OVERLAP = 1e-3
_ROUNDING_OVERLAP = 1e-14
_MENTIONED_EXCESS = 0.1  # of the shift
_POINTS_AT_ONCE = 16384
_NOISE_MASS = 1e-7  # of a leg's energy: what float64's rounding makes of a mass of 0
_BOSON_MASSES = ("mW", "mZ", "mH")
_HEAVIEST_FERMION = 2.0  # GeV; other programs give the tau and the charm quark their masses


@dataclass(frozen=True)
class Shifts:
    relative: Floats  # to sqrt(s); infinite where there is no repair
    by_leg: Floats


def measure_shifts(momenta: Floats, masses: Floats, incoming: int) -> Shifts:
    count, legs, _ = momenta.shape
    components = list(momenta.reshape(count, -1).T.copy())
    point = repair.Point.of([np.full(count, mass) for mass in masses], components, incoming)
    with np.errstate(all="ignore"):
        unsettled = repair.repair(point, DOUBLE.epsilon, DOUBLE.bits)
        relative = repair.relative_shift(*repair.measure(point))
        by_leg = np.array([repair.leg_shift(point, leg) for leg in range(legs)]).T
    unsettled = unsettled | (momenta[..., 0] <= 0).any(axis=1)
    return Shifts(np.where(unsettled | np.isnan(relative), np.inf, relative), by_leg)


def fitting(reaction: Reaction, model: Model, momenta: Floats) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which of these points would be accepted, and which of them in silence."""
    masses = np.array(reaction.masses(model), dtype=float)
    shifts = measure_shifts(momenta, masses, reaction.incoming).relative
    with np.errstate(all="ignore"):
        # At a high energy the shift hardly feels the masses, which alone tell the unit.
        excess = np.abs(squared_masses(momenta) - masses**2)
        leeway = 0.5 * masses.max() ** 2
        if reaction.has_fermions:
            leeway = max(leeway, _HEAVIEST_FERMION**2)
        allowed = leeway + np.array([mass_rounding(point) for point in momenta])
    fits = (
        (shifts <= repair.LARGEST_SHIFT)
        & (excess <= allowed).all(axis=1)
        & ~np.array([bool(_wrong_units(point, masses)) for point in momenta])
    )
    return fits, fits & (shifts <= repair.SILENT_SHIFT)


def require_physical(reaction: Reaction, model: Model, points: Points) -> None:
    """Check the points, unless that is done."""
    if not points.checked:
        check_points(reaction, model, points)
        if points.vectors:
            check_vectors(reaction, model, points)
        points.checked = True


def check_points(reaction: Reaction, model: Model, points: Points) -> None:
    """Raise InputError at the first point that is refused. Of the rest, warn once, naming the worst."""
    masses = np.array(reaction.masses(model), dtype=float)
    shifted = 0
    worst = (0.0, 0)
    for start in range(0, len(points), _POINTS_AT_ONCE):
        momenta = np.asarray(points.momenta[start : start + _POINTS_AT_ONCE], dtype=float)
        shifts = measure_shifts(momenta, masses, reaction.incoming).relative
        refused = (shifts > repair.LARGEST_SHIFT) | ~(np.abs(momenta) <= limits.LARGEST_GEV).all(axis=(1, 2))
        if refused.any():
            index = int(refused.argmax())
            raise InputError(f"{points.place(start + index)}: {_refusal(reaction, model, momenta[index])}")
        shifted += int((shifts > repair.SILENT_SHIFT).sum())
        worst = max(worst, (float(shifts.max()), start + int(shifts.argmax())))
    if shifted:
        _warn_of_shift(reaction, model, points, *worst, shifted)


def _warn_of_shift(
    reaction: Reaction, model: Model, points: Points, shift: float, index: int, count: int
) -> None:
    point = np.asarray(points.momenta[index], dtype=float)
    masses = np.array(reaction.masses(model), dtype=float)
    if units := _wrong_units(point, masses):  # at high energy the masses hardly matter to the shift
        raise InputError(f"{points.place(index)}: {units}")
    shifts = measure_shifts(point[np.newaxis], masses, reaction.incoming)
    leg = int(shifts.by_leg.argmax())
    worst = int(np.abs(squared_masses(point) - masses**2).argmax())
    which = "" if worst == leg else f" {reaction.describe_leg(worst)}"
    message = (
        f"{points.place(index)}: the momenta were shifted by {shift:.1e} of sqrt(s) to be on shell and "
        f"conserved; {reaction.describe_leg(leg)} moved most, "
        f"and{which} had {_mass_words(point[worst], masses[worst])}"
    )
    if other := _other_masses(reaction, model, point, masses):
        message += f"; {other}"
    elif np.abs(_excess(reaction, point)).max() > _MENTIONED_EXCESS * shifts.by_leg.max():
        message += f"; {_excess_words(reaction, point)}"
    if count > 1:
        message += f" (the largest of {count:,} shifted points)"
    warn(message)


def _excess(reaction: Reaction, point: Floats) -> Floats:
    excess: Floats = point[reaction.incoming :].sum(axis=0) - point[: reaction.incoming].sum(axis=0)
    return excess


def _excess_words(reaction: Reaction, point: Floats) -> str:
    return f"outgoing minus incoming is ({', '.join(f'{x:.6g}' for x in _excess(reaction, point))}) GeV"


def squared_masses(momenta: Floats) -> Floats:
    squares: Floats = momenta[..., 0] ** 2 - (momenta[..., 1:] ** 2).sum(axis=-1)
    return squares


def _mass_words(momentum: Floats, expected: float) -> str:
    square = float(squared_masses(momentum))
    found = (
        f"the mass {square**0.5:.10g} GeV" if square >= 0 else f"a negative squared mass, {square:.6g} GeV^2,"
    )
    return f"{found} in place of {expected:.10g}"


def _refusal(reaction: Reaction, model: Model, point: Floats) -> str:
    masses = np.array(reaction.masses(model), dtype=float)
    for leg, momentum in enumerate(point):
        if not np.isfinite(momentum).all():
            return f"{reaction.describe_leg(leg)} has nan or inf in its momentum; check what wrote it"
        if np.abs(momentum).max() > limits.LARGEST_GEV:
            return (
                f"{reaction.describe_leg(leg)} has a component above the limit of {limits.LARGEST_GEV:g} GeV"
            )
    shifts = measure_shifts(point[np.newaxis], masses, reaction.incoming)
    with np.errstate(all="ignore"):
        scale = np.sqrt(max(squared_masses(point[: reaction.incoming].sum(axis=0)), masses.max() ** 2))
        off_shell = np.abs(np.sqrt(masses**2 + (point[:, 1:] ** 2).sum(axis=1)) - point[:, 0]) / scale
        cause = _usual_cause(reaction, model, point, masses)
    leg = int(off_shell.argmax())
    if off_shell[leg] > repair.LARGEST_SHIFT / 2:
        fault = (
            f"has {_mass_words(point[leg], masses[leg])}"
            if point[leg, 0] > 0
            else f"has the energy {point[leg, 0]:g} GeV"
        )
        return f"{reaction.describe_leg(leg)} is off shell: it {fault}; {cause or 'check its components'}"
    repair_words = "no small shift that keeps zero components at zero mends that"
    if np.isfinite(shifts.relative[0]):
        leg = int(shifts.by_leg.argmax())
        repair_words = (
            f"{reaction.describe_leg(leg)} would have to move by {shifts.relative[0]:.1e} of sqrt(s)"
        )
    return (
        f"momentum is not conserved: {_excess_words(reaction, point)}, "
        f"and {repair_words}; {cause or 'check the signs, and that the incoming legs come first'}"
    )


def _usual_cause(reaction: Reaction, model: Model, point: Floats, masses: Floats) -> str | None:
    def fits(candidate: Floats) -> bool:
        shift = measure_shifts(candidate[np.newaxis], masses, reaction.incoming).relative[0]
        return bool(shift <= repair.LARGEST_SHIFT)

    energy_first = np.roll(point, 1, axis=1)
    if fits(energy_first) or fits(energy_first * np.sign(energy_first[:, :1])):
        return "the energy seems to be written last; write E, px, py, pz"
    if (point[:, 0] < 0).any():
        return (
            "a negative energy suggests all-outgoing (or all-incoming) signs; "
            "write physical momenta, flipping the sign of each leg whose energy is negative"
        )
    causes = [_wrong_units(point, masses)]
    if not causes[0]:
        causes = [_below_threshold(reaction, model, point), _other_masses(reaction, model, point, masses)]
    return "; ".join(filter(None, causes))


def _below_threshold(reaction: Reaction, model: Model, point: Floats) -> str | None:
    sqrts = max(float(squared_masses(point[: reaction.incoming].sum(axis=0))), 0.0) ** 0.5
    final = sum(map(float, reaction.masses(model)[reaction.incoming :]))
    if sqrts < final:
        return f"sqrt(s) = {sqrts:.10g} GeV is below the threshold of {final:.10g} GeV"
    return None


def _wrong_units(point: Floats, masses: Floats) -> str | None:
    for unit, mend in (("MeV", "divide"), ("TeV", "multiply")):
        with np.errstate(all="ignore"):
            squares = squared_masses(point)[masses > 0] * 100.0 ** ENERGY_UNITS[unit.lower()]
        if len(squares) and np.allclose(squares, masses[masses > 0] ** 2, rtol=0.3, atol=0):
            return f"the momenta seem to be in {unit}; {mend} them by 1000 to get GeV"
    return None


def mass_rounding(point: Floats) -> Floats:
    """How far the rounding of the digits that a point shows can move each leg's squared mass."""
    numbers = [
        Decimal(repr(x)).normalize().as_tuple() for x in point.ravel().tolist() if x and np.isfinite(x)
    ]
    digits = max((len(x.digits) for x in numbers), default=1)
    last = min((int(x.exponent) for x in numbers), default=0)
    sizes = np.abs(point)
    steps = np.maximum(
        10.0 ** min(0, last), 10 ** (np.floor(np.log10(np.maximum(sizes, 1e-300))) + 1 - min(digits, 15))
    )
    rounding: Floats = (sizes * steps).sum(axis=1)
    return rounding


def _other_masses(reaction: Reaction, model: Model, point: Floats, masses: Floats) -> str | None:
    """Whether all legs of a kind agree on a mass that is not the model's, by more than rounding explains."""
    squares = squared_masses(point)
    causes = []
    found = np.sqrt(np.maximum(squares, 0))
    is_exact = np.allclose(found, found.round(3), rtol=1e-12, atol=0) and found.any()  # typed by hand
    rounding = np.zeros(len(point)) if is_exact else mass_rounding(point)
    is_other = np.abs(squares - masses**2) > np.maximum(rounding, 2e-5 * masses.max() ** 2)
    standard = np.array(reaction.masses(Model.standard()), dtype=float)
    if (
        model.name == "paper"
        and masses.any()
        and is_other.any()
        and (np.abs(squares - standard**2) <= rounding + 2e-3 * standard.max() ** 2).all()
    ):
        causes.append("these are the Standard Model's masses, for which there is --model sm")
    for leg, particle in enumerate(reaction.particles):
        if (
            particle.is_fermion
            and not masses[leg]
            and squares[leg] > max(rounding[leg], (_NOISE_MASS * point[leg, 0]) ** 2)
        ):
            mend = f"; give it its mass with --set {particle.mass}={found[leg]:.6g}" if particle.mass else ""
            causes.append(f"{reaction.describe_leg(leg)} is massless in this model{mend}")
            break
    massive = {key for key, mass in zip(reaction.mass_names, masses, strict=True) if key and mass}
    for name in [key for key in PARAMETERS if key in massive]:
        legs = np.array(reaction.mass_names) == name
        if name not in _BOSON_MASSES and (np.abs(squares[legs]) < 0.01 * masses[legs] ** 2).all():
            causes.append(f"the momenta fit {name} = 0; if that is meant, give --set {name}=0")
        elif is_other[legs].any():
            best = np.flatnonzero(legs)[rounding[legs].argmin()]
            spread = np.abs(squares[legs] - squares[best]) - rounding[legs] - rounding[best]
            if found[best] and (spread < 0.05 * abs(squares[best] - masses[best] ** 2)).all():
                causes.append(
                    f"the momenta fit {name} = {found[best]:.8g} GeV; if that is meant, "
                    f"set {name} in the model ({PARAMETERS[name].flag})"
                )
    return "; ".join(causes) or None


def check_vectors(reaction: Reaction, model: Model, points: Points) -> None:
    """Refuse explicit polarizations that are not transverse. What is left of epsilon.k is projected out."""
    worst = (0.0, 0, 0)
    for start in range(0, len(points), _POINTS_AT_ONCE):
        some = points.take(range(start, min(start + _POINTS_AT_ONCE, len(points))))
        parts = some.vector_rows().reshape(len(some), -1, 2, 4)
        k = np.asarray(some.momenta, dtype=float)
        with np.errstate(all="ignore"):
            vectors = parts[:, :, 0] + 1j * parts[:, :, 1]
            size = np.abs(vectors).max(axis=2) * k[..., 0]
            overlap = np.abs((vectors * k) @ np.array([1, -1, -1, -1])) / np.where(size == 0, 1, size)
            # At a high energy, k/mW differs from the longitudinal vector only by (mW/E)^2.
            is_timelike = 2 * np.abs(vectors[..., 0]) * k[..., 0] > size
            like_k = np.clip(0.3 * (float(model.mW) / k[..., 0]) ** 2, _ROUNDING_OVERLAP, SILENT_OVERLAP)
            overlap[overlap <= np.where(is_timelike, like_k, SILENT_OVERLAP)] = 0
        overlap = np.nan_to_num(overlap, nan=np.inf, posinf=np.inf)
        index, leg = np.unravel_index(overlap.argmax(), overlap.shape)
        worst = max(worst, (float(overlap[index, leg]), start + int(index), int(leg)))
    size_of_overlap, point, culprit = worst
    if size_of_overlap:
        message = (
            f"{points.place(point)}: the polarization of {reaction.describe_leg(culprit)} is not transverse: "
            f"eps.k is {size_of_overlap:.1e} of |eps| E"
        )
        if size_of_overlap > LARGEST_OVERLAP:
            raise InputError(f"{message}; check the order and the signs of its components")
        warn(f"{message}; its time component was adjusted")
