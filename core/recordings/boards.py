"""TI's evaluation boards: where their antennas are, and how their samples reach a DCA1000 card.

The offsets and pitches are those of the mmWave SDK's antenna geometry, and the inverted receivers
those of the ``antPhaseRot`` lines in TI's profiles. The lanes are from TI's report SWRA581.
"""

import re
from typing import NamedTuple

import numpy as np

from ..aperture import HALF_WAVE
from ..errors import InputError
from ..scene.kinematics import SPEED_OF_LIGHT
from ..units import FloatArray

Offsets = tuple[tuple[int, int], ...]


class Board(NamedTuple):
    """Offsets are in pitches, to the right and down for one who faces the antennas.

    Both run against the radar's own right and up. A beat signal's phases are conjugated too, so
    the offsets are ``across`` and ``up`` as they stand.

    Attributes
    ----------
    lanes : of LVDS. Two carry one receiver after another, and four carry one receiver each.
    inverted : the receivers that are fed from the other side, which turns them by 180°.
    pitch_mm : 0 where TI states none, and takes half a wavelength.
    """

    label: str
    transmitters: Offsets
    receivers: Offsets = ((0, 0), (1, 0), (2, 0), (3, 0))
    lanes: int = 2
    inverted: tuple[int, ...] = ()
    band_ghz: tuple[int, int] = (76, 81)
    pitch_mm: float = 0

    def pitch(self, frequency: float | None) -> float:
        """In wavelengths."""
        return self.pitch_mm * 1e-3 * (frequency or 0) / SPEED_OF_LIGHT or HALF_WAVE


_MIDDLE_RAISED = ((0, 0), (2, -1), (4, 0))
BOARDS = {
    "xwr1443": Board("AWR1443 or IWR1443 BOOST", _MIDDLE_RAISED, lanes=4),
    "xwr1642": Board("AWR1642 or IWR1642 BOOST", ((0, 0), (4, 0))),
    "xwr1843": Board("AWR1843 or IWR1843 BOOST", _MIDDLE_RAISED),
    "xwr6843": Board("AWR6843 or IWR6843 ISK", _MIDDLE_RAISED, band_ghz=(57, 64), pitch_mm=2.5),
    "xwr6843ods": Board(
        "IWR6843 ISK-ODS",
        ((0, 0), (2, 0), (2, 2)),
        ((0, 0), (0, 1), (1, 1), (1, 0)),
        inverted=(1, 2),
        band_ghz=(57, 64),
        pitch_mm=2.426,
    ),
    "xwr6843aop": Board(
        "AWR6843 or IWR6843 AOP",
        ((0, 0), (2, 2), (0, 2)),
        ((1, 1), (1, 0), (0, 1), (0, 0)),
        inverted=(1, 3),
        band_ghz=(57, 64),
        pitch_mm=2.5,
    ),
}


def board_name(text: str) -> str:
    """The key for a name as it is printed on the board, such as IWR6843ISK-ODS."""
    name = re.sub(r"[-_ ]|boost|isk|evm", "", str(text).strip().lower())
    name = re.sub(r"^(?:[aix]wr)?(?=\d)", "xwr", name)
    if name not in BOARDS:
        # The nearest name is no remedy: a board of nearly the same name has other antennas.
        raise InputError(
            f"Unknown board '{str(text)[:60]}'. Choose one of {', '.join(BOARDS)}. For other "
            "antennas, name the board with the same chip, and give --positions too."
        )
    return name


class Antennas(NamedTuple):
    """The antennas in use, counted from 0: ``chirps`` has the transmitters of each chirp in a
    round, and is empty where no profile says."""

    board: Board
    chirps: tuple[tuple[int, ...], ...] = ()
    receivers: tuple[int, ...] = (0, 1, 2, 3)

    def fitted_to(self, channels: int, transmitters: int | None) -> tuple["Antennas", list[str]]:
        """With the usual transmitters for so many channels, where no profile names them."""
        each = len(self.receivers)
        count = len(self.chirps) or transmitters or channels // each
        if count * each != channels or not (self.chirps or count <= len(self.board.transmitters)):
            has = f"{len(self.chirps)} chirp(s) in turn" if self.chirps else "each transmitter"
            raise InputError(
                f"The recording has {channels} channel(s), which are not {each} receiver(s) for "
                f"{has} of the {self.board.label}. Check --axes, or give --positions."
            )
        if self.chirps:
            return self, []
        used = (0, 2) if count == 2 and self.board.transmitters == _MIDDLE_RAISED else range(count)
        order = ", ".join(f"TX{k + 1}" for k in used)
        note = f"Assumed that the transmitters fire in the order {order}. --config says for sure."
        return self._replace(chirps=tuple((k,) for k in used)), [note] * (count > 1)

    def places(self, pitch: float) -> FloatArray:
        """Each channel's across, up and forward, (channels, 3), in wavelengths."""
        sending = np.array(self.board.transmitters)
        senders = np.array([sending[list(chirp)].mean(axis=0) for chirp in self.chirps])
        pairs = senders[:, None] + np.array(self.board.receivers)[list(self.receivers)]
        return np.pad(pairs.reshape(-1, 2) * pitch, ((0, 0), (0, 1)))

    def signs(self) -> FloatArray:
        inverted = np.isin(self.receivers, self.board.inverted)
        return np.tile(np.where(inverted, -1.0, 1.0), len(self.chirps))
