"""The table of a simulated cube's true targets."""

from typing import Any


def print_true_targets(rows: list[dict[str, Any]]) -> None:
    """Each row may have a ``status``."""
    if not rows:
        return
    print(f"{'true target':<14}{'gate':>6}  range (km)  angle (deg)  Doppler  SNR (dB)")
    for row in rows:
        name = f"{row['number']}, {'moving' if row['moving'] else 'still'}"
        gate = row["gate"] if row["gate"] >= 0 else "none"
        snr = f"{row['snr_db']:.1f}" if row["snr_db"] > -100 else "none"
        print(
            f"{name:<14}{gate:>6}{row['range_km']:>12.3f}{row['angle']:>+13.1f}"
            f"{row['doppler']:>+9.3f}{snr:>10}  {row.get('status', '')}".rstrip()
        )
    print()
