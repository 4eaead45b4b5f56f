"""Finds a session's stored result, if it still stands for the whole recording."""

from workstation.model import RateResult, RateSettings, Reason, Recording

from .windows import window_count


def stored_result(recording: Recording, settings: RateSettings) -> RateResult | None:
    """Return None if there is none, or if it stops early or predates a change of exclusions."""
    matches = [result for result in recording.results if result.settings == settings]
    if not matches or not 0 < len(matches[-1].estimates) == window_count(recording, settings):
        return None
    for estimate in matches[-1].estimates:
        excluded = bool(recording.exclusions_within(estimate.start_s, estimate.end_s))
        if excluded != (estimate.reason == Reason.EXCLUDED):
            return None
    return matches[-1]
