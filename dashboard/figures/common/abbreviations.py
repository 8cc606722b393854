"""What each abbreviation and symbol stands for. The page explains them wherever they stand."""

ABBREVIATIONS = {
    "SCNR": "Signal-to-clutter-and-noise ratio. Its loss is measured against the ideal filter.",
    "SINR": "Signal-to-interference-and-noise ratio. Its loss is measured against having no "
    "clutter.",
    "SNR": "Signal-to-noise ratio: the target's power over the noise's.",
    "CNR": "Clutter-to-noise ratio: the ground echo's power over the noise's.",
    "Pd": "The probability of detection: how often a target is found.",
    "Pfa": "The probability of a false alarm, in a cell with no target.",
    "dB": "Decibels: 3 dB is twice the power, and 10 dB ten times.",
    "PRF": "Pulse repetition frequency: the radar's pulses a second.",
    "RCS": "Radar cross-section: how strongly a target reflects, as an area.",
    "RMS": "Root mean square: the typical size of an error.",
    "n": "The number of training samples: echoes from nearby ranges.",
    "p": "The dimension: the radar's channels times its pulses.",
    "γ": "p/n, the dimensions per sample.",
    "λ": "The wavelength. In a formula of eigenvalues, a sample eigenvalue.",
    "β": "The slope of the clutter ridge: half-spacings of the array flown between two pulses.",
    "RCML-EL": "Rank-constrained maximum likelihood, with the rank chosen by expected likelihood.",
    "FML": "Fast maximum likelihood: it raises every eigenvalue below the noise power to it.",
    "JDL": "Joint domain localised: a filter that adapts in three Doppler bins by three beams.",
    "PRI": "Pulse repetition interval: the time from one pulse to the next.",
    "AMF": "Adaptive matched filter: a detector that tests the output of a method's own filter.",
    "LR-ANMF": "Low-rank adaptive normalised matched filter: a detector that removes the clutter's "
    "directions, and tests what is left.",
    "MVDR": "Minimum variance distortionless response: the filter that passes the target whole, "
    "and as little else as it can.",
    "AIC": "Akaike's information criterion: a classical rule for counting signals in noise.",
    "MDL": "Minimum description length: a stricter classical rule for counting signals in noise.",
    "STAP": "Space-time adaptive processing: one filter over all channels and pulses.",
    "CFAR": "Constant false-alarm rate: a threshold that follows the local level.",
    "FFT": "Fast Fourier transform.",
    "X-band": "Carriers from 8 to 12 GHz.",
}
