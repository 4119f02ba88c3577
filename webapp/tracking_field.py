"""The buttons that follow the device's position, average it and store it in the job."""

from dataclasses import replace

from geocore.base.errors import GeocoreError, excerpt, left_empty
from geocore.base.i18n import _
from geocore.base.tracks import Failure, Fix, Track
from geocore.datums.systems import find_system
from webapp import controls
from webapp.fields import FieldView
from webapp.state import Outcome, State


class TrackingField(FieldView):
    def make(self) -> None:
        state, self._name = self.state, ""
        self._start, self._average, self._store = (
            controls.button(state, label, action, look, {"name": name, **controls.ONE_CLICK})
            for label, action, look, name in (
                ("", self._start_or_stop, "primary", "track"),
                ("", self._average_or_not, "", "average"),
                (_("Add to job"), self._add, "", "store-fix"),
            )
        )
        self._id = controls.text_input(
            state,
            _("Id of the new point"),
            self._named,
            "short",
            {"name": "fix-id", "data-enter": "store-fix"},
        )
        self.place(controls.box(f"actions low {self.span}"))

    def is_needed(self, outcome: Outcome) -> bool:
        return self.state.device.can_locate

    @property
    def _is_on(self) -> bool:
        return bool(self.state.track and self.state.track.failure != "refused")

    def _start_or_stop(self) -> None:
        self.state.follow(None if self._is_on else Track())

    def _average_or_not(self) -> None:
        if track := self.state.track:
            self.state.track = replace(track, averaged=() if track.averaged is None else None)

    def _named(self, text: str) -> None:
        self._name = text

    def _add(self) -> None:
        # A quick calculation does not wait for the job's code.
        from geocore.jobs.merging import with_given
        from geocore.jobs.point_set import Batch, Origin
        from geocore.tasks.stake_out.device_frame import averaged_point
        from geocore.tasks.stake_out.finding import (
            doubts_of,
            is_corrected,
            system_of,
            why_no_figures,
        )
        from webapp.job import history

        state, name, job = self.state, self._name.strip(), history.current(self.state)
        if not (state.track and state.track.averaged):
            raise GeocoreError(_("No fix has come yet. Wait for one."))
        if why := why_no_figures(state.track):
            raise GeocoreError(why)
        if not name:
            raise left_empty(_("Id of the new point"))
        if name in job.points:
            raise GeocoreError(
                _("The job has a point {point} already. Give another id.", point=excerpt(name))
            )
        inputs = state.result()[0]
        system = find_system(job.system) if job.system else system_of(inputs)
        system = system.geographic if system.kind == "geocentric" else system
        point, warnings = averaged_point(state.track.averaged, is_corrected(inputs), system, name)
        warnings += doubts_of(state.track)
        batch = Batch(point, Origin(device=True))
        history.change(
            state,
            with_given(job, batch)[0],
            " ".join([_("Added to the job: {points}.", points=excerpt(name)), *warnings]),
        )
        state.track, self._name = replace(state.track, averaged=None), ""

    def show(self, outcome: Outcome) -> None:
        is_averaging = self._is_on and self.state.track.averaged is not None
        controls.update(self._start, label=_("Stop") if self._is_on else _("Start"))
        controls.update(
            self._average, label=_("Cancel") if is_averaging else _("Average this place")
        )
        controls.show_text(self._id, self._name)
        controls.fill(
            self.layout,
            [self._start, *[self._average] * self._is_on, *[self._id, self._store] * is_averaging],
        )


def take_position(
    state: State, now: float, fix: Fix | None, failure: Failure, is_awake: bool
) -> None:
    """Following ends with the task that asked for it, and with a refusal."""
    if not (state.track and state.outcome().inputs.is_shown("tracking")):
        state.follow(None)
        return
    track = replace(state.track, now=now, failure=failure, is_awake=is_awake)
    state.track = track.with_fix(fix) if fix else track
    if failure == "refused":
        state.device.track(False)
