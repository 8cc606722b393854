"""From paths to what the files hold."""

from dataclasses import replace
from math import prod
from pathlib import Path

from ..errors import InputError
from . import ti_capture
from .channel_files import Paths, as_paths, channel_files
from .contents import Contents
from .formats import FORMATS, RAW, open_file, raw
from .joining import check_series, earlier_piece, is_split_capture
from .options import ReadingOptions
from .ti_profile import is_profile

_OWN_TYPE = {end for name, known in FORMATS.items() if name != RAW for end in known.suffixes}


def open_recording(path: Paths, options: ReadingOptions | None = None) -> Contents:
    """List a recording's variables with their shapes and types, from its headers alone.

    Parameters
    ----------
    path : a file; or a list of files, a folder or a SigMF collection with one file a channel.
        A TI profile (.cfg) among them is taken as ``config``.
    options : the reading options, which a raw file needs for its sample type.

    Returns
    -------
    The variables, none of them read yet, with notes on what was assumed.
    """
    options = options or ReadingOptions()
    given = as_paths(path)
    profile = None if options.config else _profile_among(given, options)
    options = replace(options, config=options.config or profile)
    paths, notes = channel_files(given, options.files())
    is_ti = bool(options.config or options.board)
    if is_ti and not options.dtype and paths[0].suffix.lower() not in _OWN_TYPE:
        options = replace(options, dtype=ti_capture.sample_type(options))
    are_raw = bool(options.dtype) and paths[0].suffix.lower() not in _OWN_TYPE
    join = len(paths) > 1 and (options.join or (are_raw and is_split_capture(paths, options)))
    if len(paths) > 1 and is_ti and are_raw and not join:
        raise InputError(
            f"{paths[0].name} and {paths[1].name} are not named as the pieces of one capture. "
            "Name one file, or give --join if they follow each other in time."
        )
    if join:
        check_series(paths)
    # The pieces of a raw file may be cut anywhere, even inside a sample.
    members = [_raw(paths, options)] if join and are_raw else [open_file(p, options) for p in paths]
    if not join and not any(each.suffix.lower() == ".sigmf-collection" for each in given):
        members = _by_stated_index(members)
    first = replace(members[0], profile=profile)
    if are_raw and (join or len(paths) == 1):
        first = _with_start_checked(first, paths[0], options)
    notes += dict.fromkeys(note for member in members for note in member.notes)
    if len(paths) == 1:
        return replace(first, notes=tuple(notes))
    names = [each.name for each in (paths if join else members)]
    shown = ", ".join(names if len(names) <= 8 else [*names[:4], "...", *names[-2:]])
    name = f"{names[0]} to {names[-1]}"
    if join:
        notes.insert(0, f"Joined {len(names)} files in time, in this order: {shown}.")
        return replace(first, name=name, notes=tuple(notes), following=tuple(members[1:]))
    notes.insert(0, f"Took {len(names)} files as channels, in this order: {shown}.")
    if "channel" in (options.axes or ()):
        notes.insert(1, "If the files follow each other in time, give --join.")
    members = [replace(member, profile=profile) for member in members]
    return replace(first, name=name, notes=tuple(notes), members=tuple(members))


def _profile_among(given: list[Path], options: ReadingOptions) -> Path | None:
    """One that was named, or a folder's own where nothing else says how to read it."""
    profiles = [path for path in given if path.suffix.lower() == ".cfg"]
    if len(given) == 1 and given[0].is_dir() and not (options.dtype or options.shape):
        if any(given[0].glob("*.[bB][iI][nN]")):
            profiles = sorted(given[0].glob("*.[cC][fF][gG]"))
    elif options.dtype and options.shape:
        return None
    profiles = [path for path in profiles if is_profile(path) or len(given) == 2]
    if len(profiles) > 1:
        raise InputError(
            f"{profiles[0].name} and {profiles[1].name} are both profiles. Choose with --config."
        )
    return profiles[0] if profiles else None


def _raw(paths: list[Path], options: ReadingOptions) -> Contents:
    for path in paths:
        if not path.is_file():
            raise InputError(f"{path} does not exist. Check the file's name.")
    variables, notes = raw.list_pieces(paths, options)
    return Contents(paths[0].name, RAW, tuple(variables), tuple(notes))


def _with_start_checked(contents: Contents, path: Path, options: ReadingOptions) -> Contents:
    """With a warning where the card's earlier pieces were left out, and cut a frame in two."""
    if contents.format != RAW or not (before := earlier_piece(path)):
        return contents
    known = ti_capture.recognise_capture(contents, options)
    shape = (known.options if known else options).shape or (1,)
    frame_bytes = abs(prod(shape)) * raw.sample_type(str(options.dtype)).itemsize
    if not (before if before.is_file() else path).stat().st_size % frame_bytes:
        return contents
    warning = (
        f"{path.name} seems to continue {before.name}, and to start in mid-frame, which scrambles "
        "it. Name all the capture's files, or their folder."
    )
    return replace(contents, variables=(replace(contents.variables[0], warnings=(warning,)),))


def _by_stated_index(members: list[Contents]) -> list[Contents]:
    """In the order of the channel numbers that the files state, if each states its own."""
    indices = [v.attrs.get("channel_index") for m in members for v in m.variables[:1]]
    if None in indices or len(set(indices)) < len(members):
        return members
    return sorted(members, key=lambda member: member.variables[0].attrs["channel_index"])
