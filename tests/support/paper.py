"""The paper, transcribed literally and slowly. Nothing here calls the product."""

import numpy as np
from numpy.linalg import det, inv
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import digamma


def steering(channels, pulses, angle, doppler):
    across = np.exp(1j * np.pi * np.arange(channels) * np.sin(np.radians(angle)))
    return np.kron(across, np.exp(2j * np.pi * np.arange(pulses) * doppler))


def decompose(snapshots):
    values, vectors = np.linalg.eigh(snapshots @ snapshots.conj().T / snapshots.shape[1])
    return values[::-1], vectors[:, ::-1]


def compose(values, vectors):
    return vectors @ np.diag(values) @ vectors.conj().T


def bulk_median(gamma):
    low, high = (1 - gamma**0.5) ** 2, (1 + gamma**0.5) ** 2

    def density(x):
        return np.sqrt((high - x) * (x - low)) / (2 * np.pi * gamma * x)

    return brentq(lambda x: quad(density, low, x, epsabs=1e-12)[0] - 0.5, (low + 1) / 2, 1)


def true_spike(x, gamma):
    return (x + 1 - gamma + np.sqrt((x + 1 - gamma) ** 2 - 4 * x)) / 2


def squared_cosine(spike, gamma):
    return (1 - gamma / (spike - 1) ** 2) / (1 + gamma / (spike - 1))


def algorithm_1(values, n):
    """Eigenvalues, rank and noise power."""
    gamma = len(values) / n
    noise = np.median(values) / bulk_median(gamma)
    shrunk, rank = [], 0
    for x in values / noise:
        if x > (1 + gamma**0.5) ** 2:
            spike = true_spike(x, gamma)
            c2 = squared_cosine(spike, gamma)
            shrunk.append(spike / (c2 + (1 - c2) * spike))
            rank += 1
        else:
            shrunk.append(1)
    return noise * np.array(shrunk), rank, noise


def rcml_el(values, n):
    """Eigenvalues, rank and noise power, trying every rank at each step."""
    p = len(values)
    expected = sum(digamma(n - i) for i in range(p)) - p * np.log(n)

    def rcml(rank, noise):
        return np.array([max(d, noise) if i < rank else noise for i, d in enumerate(values)])

    def log_ratio(estimated):
        return np.sum(np.log(values / estimated)) + p - np.sum(values / estimated)

    ranks = [p // 10]
    while ranks[-1] not in ranks[:-1]:
        noise = values[ranks[-1] :].mean()
        ranks.append(int(np.argmin([abs(log_ratio(rcml(r, noise)) - expected) for r in range(p)])))
    noise = values[ranks[-1] :].mean()
    return rcml(ranks[-1], noise), ranks[-1], noise


def form(left, matrix, right):
    """leftᴴ·matrix·right, column by column."""
    return np.sum(left.conj() * (matrix @ right), axis=0).real


def rho(estimate, truth, a):
    inverse = inv(estimate)
    output = form(a, inverse @ truth @ inverse, a)
    return form(a, inverse, a) ** 2 / (form(a, inv(truth), a) * output)


def kantorovich(estimate, truth):
    values = np.linalg.eigvals(inv(estimate) @ truth).real
    condition = values.max() / values.min()
    return 4 / (condition + 1 / condition + 2)


def projector(vectors, rank):
    return np.eye(len(vectors)) - vectors[:, :rank] @ vectors[:, :rank].conj().T


def lr_anmf(vectors, rank, noise, a, y):
    projection = projector(vectors, rank)
    return np.abs(a.conj() @ projection @ y) ** 2 / (noise * np.linalg.norm(projection @ a) ** 2)


def amf(estimate, a, y):
    return np.abs(a.conj() @ inv(estimate) @ y) ** 2 / form(a, inv(estimate), a)


def matrix_loss(name, spike, eta, gamma):
    """A loss between A = diag(ℓ, 1) and B = I + (η − 1)vvᵀ, for each of many η."""

    def function(matrix, f):
        values, vectors = np.linalg.eigh(matrix)
        return (vectors * f(values)[..., None, :]) @ vectors.mT

    def trace(matrix):
        return np.trace(matrix, axis1=-2, axis2=-1)

    def stein(a, b):
        return trace(inv(a) @ b - one) - np.log(det(inv(a) @ b))

    c2, one = squared_cosine(spike, gamma), np.eye(2)
    v = np.sqrt([c2, 1 - c2])
    a, b = np.diag([spike, 1.0]), one + (np.asarray(eta)[..., None, None] - 1) * np.outer(v, v)
    whitened = inv(np.sqrt(a)) @ b @ inv(np.sqrt(a))
    others = {
        "stein": lambda: stein(a, b),
        "entropy": lambda: stein(b, a),
        "divergence": lambda: stein(a, b) + stein(b, a),
        "frechet": lambda: trace(a + b - 2 * np.sqrt(a) @ function(b, np.sqrt)),
        "affinity": lambda: np.log(det((a + b) / 2) / np.sqrt(det(a) * det(b))),
    }
    if name in others:
        return others[name]()
    pivot = {
        "1": lambda: a - b,
        "2": lambda: inv(a) - inv(b),
        "3": lambda: inv(a) @ b - one,
        "4": lambda: inv(b) @ a - one,
        "5": lambda: inv(a) @ b + inv(b) @ a - 2 * one,
        "6": lambda: whitened - one,
        "7": lambda: function(whitened, np.log),
    }[name[1]]()
    return np.linalg.norm(pivot, {"F": "fro", "O": 2, "N": "nuc"}[name[0]], axis=(-2, -1))
