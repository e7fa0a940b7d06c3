"""The powers of g and g_s, which a matrix element leaves out so that float64 holds it for any model."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from wsu2.kinematics.points import Floats
from wsu2.theory.model import Model
from wsu2.theory.tables.rows import NO_ORDERS, Orders


def strong_coupling(alpha_s: Floats | float) -> Floats:
    """g_s"""
    return np.asarray(np.sqrt(4 * np.pi * alpha_s))


def leading_orders(model: Model, orders: Iterable[Orders]) -> Orders:
    """Those whose couplings are the largest."""
    log_g = math.log(float(model.g))
    log_strong = math.log(strong_coupling(float(model.alpha_s)))
    return max(orders, key=lambda each: each.QED * log_g + each.QCD * log_strong, default=NO_ORDERS)


def coupling_ratio(model: Model, orders: Orders, unit: Orders = NO_ORDERS) -> float:
    """g^QED g_s^QCD, over the same for the orders `unit`."""
    strong = strong_coupling(float(model.alpha_s))
    with np.errstate(all="ignore"):
        return float(np.float64(model.g) ** (orders.QED - unit.QED) * strong ** (orders.QCD - unit.QCD))


def running_factors(model: Model, orders: Sequence[Orders], alpha_s: Floats) -> Floats:
    """What takes each order from the model's alpha_s to that of each point, of the shape (points, orders)."""
    powers = np.array([each.QCD / 2 for each in orders])
    return np.asarray((alpha_s[:, np.newaxis] / float(model.alpha_s)) ** powers)


def couplings_at(model: Model, orders: Sequence[Orders], alpha_s: Floats) -> Floats:
    """Those of each order, in units of the leading one's, of the shape (points, orders)."""
    unit = leading_orders(model, orders)
    return running_factors(model, orders, alpha_s) * [coupling_ratio(model, each, unit) for each in orders]
