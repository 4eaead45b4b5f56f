"""What the readers of self-describing formats share: roles from names, and the user's word."""

from collections.abc import Sequence
from dataclasses import replace

from workstation.model import ACCEL_ROLES, Channel, InputError, Recording, Role, Samples

from .labels import bare_axis, read_label, unique_names
from .limits import check_duration, check_rate
from .options import SKIP, TIME, ReadOptions
from .table.roles import given_roles


def named_channel(name: str, rate_hz: float, samples: Samples, unit: str = "") -> Channel:
    label = read_label(name, unit)
    role = label.role or Role.OTHER
    return Channel(name, role, float(rate_hz), samples, label.unit, label.region)


def checked_channels(source: str, channels: Sequence[Channel]) -> tuple[Channel, ...]:
    """Return the channels that have samples, with unique names, if they are within the limits."""
    filled = [channel for channel in channels if len(channel.samples)]
    if not filled:
        raise InputError(f"{source} holds no samples; check that the export finished.")
    for channel in filled:
        check_rate(source, channel.rate_hz)
        check_duration(source, channel.duration_s)
    axes = [bare_axis(each.name) if each.role is Role.OTHER else None for each in filled]
    has_axes = set(axes) >= set(ACCEL_ROLES)
    return tuple(
        replace(channel, name=name, role=axis if axis and has_axes else channel.role)
        for channel, name, axis in zip(
            filled, unique_names(channel.name for channel in filled), axes, strict=True
        )
    )


def with_options(recording: Recording, source: str, options: ReadOptions) -> Recording:
    """Apply --columns to the channels by position. A rate that the file states is kept."""
    if options.columns:
        roles = given_roles(source, options.columns, len(recording.channels))
        pairs = zip(recording.channels, roles, strict=True)
        kept = tuple(
            replace(each, role=Role(role)) for each, role in pairs if role not in (SKIP, TIME)
        )
        if not kept or TIME in roles:
            names = ", ".join(channel.name for channel in recording.channels)
            raise InputError(
                f"{source} has its own clock and the channels {names}; list a role for these in "
                "--columns, without a time."
            )
        names_kept = {channel.name for channel in kept}
        recording = replace(
            recording,
            channels=kept,
            preferred_channel="",
            results=tuple(r for r in recording.results if names_kept >= set(r.settings.channels)),
        )
    rates_hz = [channel.rate_hz for channel in recording.channels]
    if options.rate_hz and all(abs(rate_hz / options.rate_hz - 1) > 0.001 for rate_hz in rates_hz):
        remark = f"The file states its own rate, {rates_hz[0]:g} Hz, so --fs is not used."
        recording = replace(recording, remarks=(*recording.remarks, remark))
    return recording
