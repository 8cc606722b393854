"""How good an estimate is: SCNR and its bounds, MVDR variance, detectors."""
