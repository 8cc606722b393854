"""The course's terms. A lesson is a link that is opened alone, so each explains those it uses."""

import re

# A term, the pattern that finds it, and its meaning. Each uses only terms that come before it.
_TERMS = (
    ("Clutter", r"[Cc]lutter", "Echoes from the ground, which hide a target."),
    ("dB", r"\bdB\b|decibel", "Decibels: 3 dB is twice the power, and 10 dB ten times."),
    ("Doppler", r"Doppler", "The shift in frequency that an echo gets from motion."),
    ("PRF", r"\bPRF\b", "Pulse repetition frequency: the radar's pulses a second."),
    ("p", r"\bp\b|[Dd]imension", "The dimension: the radar's channels times its pulses."),
    ("n", r"\bn\b|samples", "The number of training samples: echoes from nearby ranges."),
    ("γ", r"γ", "p/n, the dimensions per sample."),
    ("Range gate", r"\bgates?\b", "The echoes from one short stretch of range."),
    ("Draw", r"\b[Dd]raws?\b", "One simulated set of n training samples."),
    ("Covariance", r"[Cc]ovariance", "How the p numbers of an echo vary together."),
    ("Eigenvalue", r"[Ee]igenv", "The power along one direction, its eigenvector, of an echo."),
    ("Spike", r"[Ss]pike", "An eigenvalue that clutter lifts above the noise."),
    ("Bulk", r"\bbulk", "The spread of eigenvalues that few samples make of plain noise."),
    ("Rank", r"\b[Rr]ank", "The number of directions that clutter fills."),
    ("Null", r"\b[Nn]ull", "To make the filter deaf to one direction."),
    ("Shrinkage", r"[Ss]hrinkage|[Ss]hrunk", "Pulls back the eigenvalues that chance has spread."),
    ("Diagonal loading", r"[Dd]iagonal loading", "Adds one constant to every eigenvalue."),
    ("Ledoit–Wolf", r"Ledoit", "Moves every eigenvalue part of the way to their mean."),
    (
        "Stationary shrinkage",
        r"[Ss]tationary shrinkage",
        "Shrinkage that counts each run of a few pulses as one of its samples.",
    ),
    ("Auto", r"\bAuto\b", "Blends other methods by how they do on samples they have not seen."),
    ("RMS", r"\bRMS\b", "Root mean square: the typical size of an error."),
    (
        "RCML-EL",
        r"RCML",
        "Rank-constrained maximum likelihood, with the rank chosen by expected likelihood.",
    ),
    ("SNR", r"\bSNR\b", "Signal-to-noise ratio: the target's power over the noise's."),
    (
        "SCNR",
        r"\bSCNR\b",
        "Signal-to-clutter-and-noise ratio. Its loss is measured against the ideal filter.",
    ),
    (
        "SINR",
        r"\bSINR\b",
        "Signal-to-interference-and-noise ratio. Its loss is measured against having no clutter.",
    ),
    ("Pd", r"\bPd\b", "The probability of detection: how often a target is found."),
    ("Pfa", r"\bPfa\b", "The probability of a false alarm, in a cell with no target."),
    (
        "LR-ANMF",
        r"LR-ANMF",
        "Low-rank adaptive normalised matched filter: a detector that removes the clutter's "
        "directions, and tests what is left.",
    ),
    (
        "The paper",
        r"\b[Tt]he paper",
        "Jain, Krishnamurthy, Rangaswamy, Kang and Gogineni, “Radar Clutter Covariance "
        "Estimation: A Nonlinear Spectral Shrinkage Approach”, arXiv 2302.02045.",
    ),
)


def terms_in(text: str) -> dict[str, str]:
    """Those that the text uses, and those that their meanings use in turn."""
    found = {}
    for term, pattern, meaning in reversed(_TERMS):
        if re.search(pattern, text):
            found[term], text = meaning, f"{text} {meaning}"
    return dict(reversed(found.items()))
