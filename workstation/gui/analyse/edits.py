"""The changes that a researcher can make, each as one step that can be undone."""

from collections.abc import Mapping
from typing import Any

from workstation.analysis.settings import default_method, rate_method, rate_settings
from workstation.model import Gap, InputError, RateSettings, Role
from workstation.sdk.parameters import ParameterSpec

from ..workspace import Context
from .focus import Focus

_SAME_BREATH_S = 0.2
_REACH_S = 5.0


class Edits:
    """What cannot be done is explained in the banner, and changes nothing."""

    def __init__(self, context: Context, focus: Focus) -> None:
        self._context, self._document, self._focus = context, context.document, focus
        self._drag = object()

    def specs(self) -> dict[str, ParameterSpec]:
        settings = self._document.settings
        try:
            specs = rate_method(settings.method).parameter_specs() if settings else ()
        except InputError:
            specs = ()  # a stored result can outlive its plugin
        return {spec.name: spec for spec in specs}

    def values(self) -> dict[str, Any]:
        """Return the parameters of the window in focus."""
        settings = self._document.settings
        if settings is None:
            return {}
        return {**settings.parameters, **settings.overrides.get(self._focus.start_s, {})}

    def choose_method(self, name: str) -> None:
        """Keep the channel and the windows wherever the new method can use them."""
        recording, settings = self._document.recording, self._document.settings
        if settings and settings.method == name:
            return
        plugin, kept = rate_method(name), {}
        if recording and settings:
            channel = recording.channel(settings.channels[0])
            suits = (Role.PPG if channel.role is Role.OTHER else channel.role) in plugin.roles[0]
            fits = suits and plugin.min_window_s <= settings.window_s <= plugin.max_window_s
            kept = {
                "channel": channel.name if suits else None,
                "window_s": settings.window_s if fits else None,
                "hop_s": settings.hop_s,
            }
        self._apply("Change method", {"method": name, **kept})

    def choose_channel(self, name: str) -> None:
        """Keep the method if it reads this kind of channel, or else take that kind's default."""
        recording, settings = self._document.recording, self._document.settings
        if recording is None:
            return
        method = default_method(recording, name)
        if settings and default_method(recording, settings.channels[0]) == method:
            self._change("Change channel", channel=name, overrides={})
        else:
            self._apply("Change channel", {"method": method, "channel": name})

    def set_windows(self, window_s: float, hop_s: float) -> None:
        settings = self._document.settings
        if settings and (window_s, hop_s) != (settings.window_s, settings.hop_s):
            # An override belongs to one stretch of samples, which these windows no longer are.
            self._change("Change windows", window_s=window_s, hop_s=hop_s, overrides={})

    def resize_window(self, window_s: float) -> None:
        """Take the nearest whole length that the method allows."""
        if settings := self._document.settings:
            plugin = rate_method(settings.method)
            window_s = min(max(round(window_s), plugin.min_window_s), plugin.max_window_s)
            self.set_windows(window_s, settings.hop_s)

    def set_parameter(self, name: str, value: Any, dragging: bool = False) -> None:
        """A manual parameter is set for the window in focus alone; any other for them all."""
        settings, spec = self._document.settings, self.specs().get(name)
        if settings is None or spec is None:
            return
        label, drag = f"Change {spec.title.lower()}", self._drag
        if not dragging:
            self._drag = object()
        if not spec.manual:
            self._change(label, drag, parameters={**settings.parameters, name: value})
            return
        here = {**settings.overrides.get(self._focus.start_s, {}), name: value}
        if value == settings.parameters[name]:
            del here[name]
        overrides = {**settings.overrides, self._focus.start_s: here}
        self._change(label, drag, overrides={at: each for at, each in overrides.items() if each})

    def set_parameters(self, label: str, values: Mapping[str, Any]) -> None:
        """Replace every parameter and drop all overrides. What is not given takes its default."""
        self._change(label, parameters=values, overrides={})

    def restore(self, settings: RateSettings) -> None:
        self._document.edit("Restore analysis", settings=settings)

    def exclude(self, start_s: float, end_s: float) -> None:
        if recording := self._document.recording:
            start_s, end_s = round(max(start_s, 0), 2), round(min(end_s, recording.duration_s), 2)
            if start_s < end_s:
                touched = recording.exclusions_within(start_s, end_s)
                merged = Gap(
                    min([start_s, *(gap.start_s for gap in touched)]),
                    max([end_s, *(gap.end_s for gap in touched)]),
                )
                kept = [gap for gap in recording.exclusions if gap not in touched]
                self._document.edit("Exclude stretch", exclusions=tuple(sorted([*kept, merged])))

    def toggle_exclusion(self) -> None:
        """Exclude the window in focus or, if it touches excluded stretches, take those back."""
        recording, span_s = self._document.recording, self._focus.span_s
        if recording is None or span_s is None:
            return
        if touched := recording.exclusions_within(*span_s):
            kept = tuple(gap for gap in recording.exclusions if gap not in touched)
            self._document.edit("Include stretch", exclusions=kept)
        else:
            self.exclude(*span_s)

    def add_breath(self) -> None:
        if self._nearest_breath(_SAME_BREATH_S) is None:
            self._change_breaths("Add breath", None, self._focus.pointer_s)

    def move_breath(self) -> None:
        self._change_nearest_breath("Move breath", self._focus.pointer_s)

    def delete_breath(self) -> None:
        self._change_nearest_breath("Delete breath", None)

    def _change_nearest_breath(self, label: str, new_s: float | None) -> None:
        nearest_s = self._nearest_breath(_REACH_S)
        self._change_breaths(label, nearest_s, None if nearest_s is None else new_s)

    def _nearest_breath(self, reach_s: float) -> float | None:
        recording, at_s = self._document.recording, self._focus.pointer_s
        if recording is None or at_s is None:
            return None
        near = [time_s for time_s in recording.breaths_s if abs(time_s - at_s) <= reach_s]
        return min(near, key=lambda time_s: abs(time_s - at_s), default=None)

    def _change_breaths(self, label: str, old_s: float | None, new_s: float | None) -> None:
        recording = self._document.recording
        if recording is None or (old_s is None and new_s is None):
            self._context.tell.emit("Point at the breath in a plot, and press the key.", "info")
            return
        breaths_s = set(recording.breaths_s) - {old_s}
        if new_s is not None:
            breaths_s.add(round(min(max(new_s, 0), recording.duration_s), 3))
        self._document.edit(label, breaths_s=tuple(sorted(breaths_s)), breaths_edited=True)

    def _change(self, label: str, merge_key: object = None, **changes: Any) -> None:
        if settings := self._document.settings:
            present = {
                "method": settings.method,
                "channel": settings.channels[0],
                "window_s": settings.window_s,
                "hop_s": settings.hop_s,
                "parameters": settings.parameters,
                "overrides": settings.overrides,
            }
            self._apply(label, present | changes, merge_key)

    def _apply(self, label: str, request: Mapping[str, Any], merge_key: object = None) -> None:
        if recording := self._document.recording:
            try:
                settings = rate_settings(recording, **request)
            except InputError as error:
                self._context.tell.emit(str(error), "warning")
                self._document.changed.emit()  # puts the controls back
            else:
                self._document.edit(label, settings=settings, merge_key=merge_key)
