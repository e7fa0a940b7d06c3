"""The weights of points with other scales or other members, from the terms of |M|^2 that they have."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from wsu2.integration.contribution import Contribution, Weighted
from wsu2.kinematics.points import Floats, Indices


def with_varied_beams(
    contribution: Contribution, found: Weighted, random: np.random.Generator, thinning: int
) -> Weighted:
    """With a column for each variation of the beams alone, and with the right beams in those of models.

    Only one point in `thinning` is varied, and it makes up for the others, so that no sum has a bias.
    """
    run = contribution.run
    models = run.models
    if not models.with_other_beams:
        return found
    first, count = models.beam_columns.start, len(models.beam_columns)
    if count < len(models.with_other_beams):  # a model guides the sampling, so it needs every point
        thinning = 1
    rows = np.arange(len(found.weights))
    if thinning > 1:
        rows = rows[random.spawn(1)[0].integers(thinning) :: thinning]
    order = [*range(first), *[0] * count, *range(first, found.weights.shape[1])]
    weights = found.weights[:, order]
    luminosities = _luminosities(contribution, found, rows, np.ones((len(rows), found.shares.shape[1]), bool))
    columns = np.array(list(models.with_other_beams))
    alike = defaultdict(list)  # the changes that have the same |M|^2
    for at, (column, change) in enumerate(models.with_other_beams.items()):
        model = column if column < first else 0
        mu_f = change.mu_f if run.beams.have_varying_shares else 1.0
        alike[model, change.mu_r, mu_f, run.beam_changes.source_of_alpha_s(change)].append(at)
    terms = {1.0: found.terms}
    for (model, mu_r, mu_f, densities), own in alike.items():
        if mu_f not in terms:
            terms[mu_f] = _terms_at(contribution, found, mu_f, random.spawn(1)[0])
        alpha_s = contribution.alpha_s(mu_r * found.renormalization_scales[rows], densities)
        squared = contribution.in_columns(terms[mu_f][rows], alpha_s)[:, model]
        varied = (squared * found.volumes[rows])[:, np.newaxis] * luminosities[:, own]
        if thinning > 1:
            varied += (thinning - 1) * (varied - found.weights[rows, :1])
        weights[np.ix_(rows, columns[own])] = varied
    return found._replace(weights=weights, rounding=found.rounding[order])


def _terms_at(
    contribution: Contribution, found: Weighted, mu_f: float, random: np.random.Generator
) -> Floats:
    """The scale sets how many of a lepton's W and Z are transverse, and so the average over helicities."""
    points = found.points
    shares = contribution.run.beams.shares(points.x, points.rest, mu_f * found.scales)
    return contribution.matrix_element.averaged(contribution.in_frame(points), shares, random)[0]


def _luminosities(
    contribution: Contribution, found: Weighted, rows: Indices, counts: NDArray[np.bool_]
) -> Floats:
    """For each change, the sum over the subprocesses that count at each point."""
    run = contribution.run
    pairs = [each.reaction.particles[:2] for each in contribution.subprocesses]
    factors = counts * contribution.multiples
    x, rest = found.points.x[rows], found.points.rest[rows]
    return run.beam_changes.luminosities(run.beams, pairs, factors, x, rest, found.scales[rows])


def shares_of(
    contribution: Contribution, found: Weighted, rows: Indices, counts: NDArray[np.bool_]
) -> Floats:
    """The share of each column's weight at these points that belongs to some subprocesses.

    `counts` marks them, and has the shape (rows, subprocesses). Other densities mix the flavours otherwise.
    """
    central = (found.shares[rows] * counts).sum(axis=1, keepdims=True)
    columns = list(contribution.run.models.with_other_beams)
    if not columns or counts.all():
        return np.broadcast_to(central, (len(rows), found.weights.shape[1]))
    shares = np.repeat(central, found.weights.shape[1], axis=1)
    whole = _luminosities(contribution, found, rows, np.ones_like(counts))
    shares[:, columns] = _luminosities(contribution, found, rows, counts) / np.where(whole > 0, whole, 1)
    return np.asarray(shares)


def flavor_ratios(contribution: Contribution, found: Weighted, partons: NDArray[np.int32]) -> Floats:
    """What takes each further weight over the central one to that for an event's own two partons."""
    codes = [[leg.pdg for leg in each.reaction.particles[:2]] for each in contribution.subprocesses]
    is_own = (partons[:, np.newaxis] == np.array(codes)).all(axis=2)
    shares = shares_of(contribution, found, np.arange(len(partons)), is_own)
    return np.asarray(shares[:, 1:] / shares[:, :1])
