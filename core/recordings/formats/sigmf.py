"""SigMF: from a recording's metadata to its samples, with equal captures as pulses."""

from dataclasses import replace
from math import prod
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ..contents import Variable, numeric_kind
from ..options import ReadingOptions
from . import sigmf_files as files
from .binary import check_length
from .raw import count_samples, sample_type
from .sigmf_files import COLLECTION, DATA, META, Part
from .sigmf_spatial import spatial_attrs, unread_extensions

# Captures that differ by less than this share of their length are pulses with a jittered end.
_NEARLY_EQUAL = 0.05
# A clock that stamps captures is this far off the count of samples, as a share of it.
_CLOCK_ERROR = 0.02


class _Capture(NamedTuple):
    byte: int
    samples: int
    about: dict[str, Any]


def list_variables(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    if files.is_archive(path):
        return _list_archive(path, options)
    meta = files.on_disk(files.beside(path, path.stem + META)).json()
    data = files.on_disk(files.beside(path, files.data_name(meta, path.stem)))
    variable, notes = _describe(path.stem, meta, data, options, files.collection_of(path))
    return [variable], notes


def _list_archive(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    parts = files.archived(path)
    found, notes = {}, []
    collections = [part.json() for name, part in parts.items() if name.endswith(COLLECTION)]
    collection = collections[0] if len(collections) == 1 else None
    for part in parts.values():
        place = PurePosixPath(part.name)
        if place.suffix.lower() == META and not place.name.startswith("._"):
            meta = part.json()
            name = place.parent / files.data_name(meta, place.stem)
            data = parts.get(str(name).lower()) or parts.get(part.name.lower()[: -len(META)] + DATA)
            if data:
                found[place.stem], said = _describe(place.stem, meta, data, options, collection)
                notes += said
    if not found:
        raise InputError(
            f"{path.name} holds no {META} file with its {DATA}. "
            "It is truncated, or not a SigMF archive: copy or save it again."
        )
    if collection and options.variable not in found:
        names = [PurePosixPath(name).name for name in files.stream_names(collection)]
        streams = [found[name] for name in names if name in found]
        if len(streams) < len(names) or len({(v.shape, v.kind) for v in streams}) > 1:
            raise InputError(
                f"The collection in {path.name} lists recordings that are missing, or unlike in "
                "length or type. Unpack the archive, or choose one recording with --variable."
            )
        notes.append(f"Took the collection's {len(streams)} recordings as channels, in its order.")
        return [_side_by_side(path.name, streams)], list(dict.fromkeys(notes))
    return list(found.values()), list(dict.fromkeys(notes))


def _side_by_side(name: str, streams: list[Variable]) -> Variable:
    first, attrs = streams[0], dict(streams[0].attrs)
    if any("places_m" in stream.attrs for stream in streams):
        unknown = np.full((first.shape[-1], 3), np.nan)
        attrs["places_m"] = np.concatenate(
            [each.attrs.get("places_m", unknown) for each in streams]
        )
    if any("phase_offsets" in stream.attrs for stream in streams):
        aligned = [None] * first.shape[-1]
        attrs["phase_offsets"] = [k for s in streams for k in s.attrs.get("phase_offsets", aligned)]
    return replace(
        first,
        name=name,
        shape=(*first.shape[:-1], first.shape[-1] * len(streams)),
        read=lambda: np.concatenate([stream.values() for stream in streams], axis=-1),
        attrs=attrs,
        read_span=None,
        warnings=tuple(warning for stream in streams for warning in stream.warnings),
    )


def _describe(
    name: str, meta: Any, data: Part, options: ReadingOptions, collection: Any
) -> tuple[Variable, list[str]]:
    about = meta["global"]
    channels = about.get("core:num_channels", 1)
    if "core:datatype" not in about or not isinstance(channels, int) or channels < 1:
        raise InputError(
            f"{name}{META} needs a core:datatype, and a core:num_channels of 1 or more. Mend it, "
            "or read the data file with --dtype and --shape."
        )
    dtype = sample_type(about["core:datatype"])
    captures, notes = _captures(meta, data, channels * dtype.itemsize)
    signals = [capture for capture in captures if "spatial:calibration" not in capture.about]
    if 0 < len(signals) < len(captures):
        notes.append(f"Left out {len(captures) - len(signals)} capture(s) made for calibration.")
        captures = signals
    # A shape or two axis names describe the samples as one run.
    is_told = bool(options.shape) or len(options.axes or ()) == 2
    is_equal = len({capture.samples for capture in captures}) == 1
    pulses, said = ([], []) if is_told and not is_equal else _as_pulses(captures)
    if not (options.shape or options.axes) and (stream := _as_stream(about, captures)):
        pulses, said = [], stream
    notes += said
    if pulses:
        captures = pulses
        shape: tuple[int, ...] = (len(pulses), pulses[0].samples, channels)
        if not (options.shape or options.axes):
            notes.append(f"Took the {len(pulses)} equal captures as pulses. --axes changes that.")
    else:
        shape = (sum(capture.samples for capture in captures), channels)

    def read_span(start: int, stop: int) -> np.ndarray:
        values, passed = np.empty(stop - start, dtype), 0
        with data.open() as stream:
            for capture in captures:
                first, last = max(start, passed), min(stop, passed + capture.samples * channels)
                if first < last:
                    stream.seek(capture.byte + (first - passed) * dtype.itemsize)
                    block = stream.read((last - first) * dtype.itemsize)
                    check_length(data.name, (last - first) * dtype.itemsize, len(block))
                    values[first - start : last - start] = np.frombuffer(block, dtype)
                passed += capture.samples * channels
        return values

    attrs = _stated(about, captures, bool(pulses))
    spatial, said = spatial_attrs(about, [(c.samples, c.about) for c in captures], collection)
    attrs, notes = attrs | spatial, notes + said
    if len(np.unique(attrs.get("frequency_hz", ()))) > 1:
        notes.append("The captures were tuned to different frequencies, so they may not cohere.")
    variable = Variable(
        name,
        shape,
        str(numeric_kind(dtype)),
        lambda: read_span(0, prod(shape)).reshape(shape),
        ("pulse", "range", "channel")[-len(shape) :],
        attrs,
        read_span,
        warnings=unread_extensions(name + META, about),
    )
    return variable, notes


def _captures(meta: Any, data: Part, bytes_each: int) -> tuple[list[_Capture], list[str]]:
    """Each capture that has samples in the data, with the byte at which they start."""
    about = meta["global"]
    listed = sorted(meta.get("captures") or [{}], key=lambda c: c.get("core:sample_start", 0))
    starts = [max(int(capture.get("core:sample_start", 0)), 0) for capture in listed]
    # Indices count from core:offset by the specification, but some writers count from 0.
    offset = int(about.get("core:offset", 0))
    starts = [start - offset * (starts[0] >= offset > 0) for start in starts]
    end = data.size - max(int(about.get("core:trailing_bytes", 0)), 0)
    if len(listed) == 1:
        starts = [0]
    captures, headers = [], 0
    for capture, start, stop in zip(listed, starts, [*starts[1:], end], strict=True):
        headers += max(int(capture.get("core:header_bytes", 0)), 0)
        byte = headers + start * bytes_each
        if (samples := min(stop - start, (end - byte) // bytes_each)) > 0:
            captures.append(_Capture(byte, samples, capture))
    if len(captures) < 2:
        count_samples(data.name, end - (captures[0].byte if captures else end), bytes_each)
    notes = [f"Left out {starts[0]:,} samples before the first capture."] * bool(starts[0])
    if empty := len(listed) - len(captures):
        notes.append(f"Left out {empty} capture(s) with no samples in the data file.")
    return captures, notes


def _as_stream(about: Any, captures: list[_Capture]) -> list[str]:
    """Notes, where each capture only stamps the time anew, and follows the last with no gap."""
    stated = _stated(
        about | {"core:sample_rate": about.get("core:sample_rate") or 1}, captures, True
    )
    if len(captures) < 2 or "pulse_time_s" not in stated or "sample_rate" not in stated:
        return []
    lengths = np.array([capture.samples for capture in captures[:-1]])
    gaps = np.diff(stated["pulse_time_s"]) * stated["sample_rate"] - lengths
    is_counted = all("core:global_index" in capture.about for capture in captures)
    broken = np.abs(gaps) > 0.5 + (0 if is_counted else _CLOCK_ERROR * lengths)
    if not is_counted and abs(gaps.sum()) <= _CLOCK_ERROR * lengths.sum():
        broken[:] = False
    if broken.mean() > 0.5:
        return []
    where = f"but for {broken.sum()} gap(s)" if broken.any() else "with no gap"
    return [
        f"The {len(captures)} captures follow each other {where}, so they were read as one stream. "
        "If each is a pulse, give --axes pulse,range,channel."
    ]


def _as_pulses(captures: list[_Capture]) -> tuple[list[_Capture], list[str]]:
    """The captures cut to one length; none where they are not a train of pulses."""
    if len(captures) < 2:
        return [], []
    *lengths, last = (capture.samples for capture in captures)
    each = min(lengths)
    if each == max(lengths) == last:
        return captures, []
    if len(lengths) < 2 or max(lengths) > (1 + _NEARLY_EQUAL) * each or last >= 2 * each:
        return [], [
            f"The {len(captures)} captures differ in length, so they were joined as one pulse. "
            "If they are pulses, unpack them with --shape and --axes."
        ]
    notes = []
    if last < each:
        captures = captures[:-1]
        notes.append(f"Left out the last pulse: it is cut short, at {last} of {each} samples.")
    if any(capture.samples > each for capture in captures):
        notes.append(f"The captures differ in length, so each was cut to {each} samples.")
    return [capture._replace(samples=each) for capture in captures], notes


def _stated(about: Any, captures: list[_Capture], are_pulses: bool) -> dict[str, Any]:
    """The sample rate, the carrier and, where each capture is stamped, the pulses' times."""

    def each(key: str) -> list[Any]:
        values = [capture.about[key] for capture in captures if key in capture.about]
        return values if len(values) == len(captures) else []

    rate = about.get("core:sample_rate")
    attrs: dict[str, Any] = {"sample_rate": rate} if isinstance(rate, int | float) and rate else {}
    tuned = [capture.about.get("core:frequency") for capture in captures]
    if tuned := [value for value in tuned if isinstance(value, int | float)]:
        attrs["frequency_hz"] = np.array(tuned, float)
    try:
        if are_pulses and "sample_rate" in attrs and (indices := each("core:global_index")):
            attrs["pulse_time_s"] = np.array([index - indices[0] for index in indices]) / rate
        elif are_pulses and (stamps := each("core:datetime")):
            times = np.array([stamp.removesuffix("Z") for stamp in stamps], "datetime64[ns]")
            attrs["pulse_time_s"] = (times - times[0]) / np.timedelta64(1, "s")
    except (ValueError, TypeError, AttributeError):
        pass  # The samples are sound without their stamps.
    return attrs
