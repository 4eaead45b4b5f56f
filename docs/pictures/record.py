"""The Record workspace with simulated sensors, in real time: python -m docs.pictures.record"""

from workstation.acquisition.virtual_sources import SimulatedSource
from workstation.gui.theme import theme
from workstation.simulation import Scenario

from .common import open_window, photograph, wait_until


def main() -> None:
    with open_window() as window:
        window.go_to("record")
        record = window.workspace("record")

        def connect(region: str, **changes: object) -> None:
            count = len(record.panels)
            source = SimulatedSource(Scenario(breathing_variation=0.08, **changes))
            record.sensors.add(lambda _: source, region)
            wait_until(lambda: len(record.panels) > count)

        def record_until(time_s: float) -> None:
            wait_until(lambda: record.sensors.recorder.elapsed_s >= time_s)

        connect("finger")
        record.bar.subject.setText("S01")
        record.bar.limited.setChecked(True)
        record.bar.record.click()
        record_until(58)
        record.bar.marker.click()
        record_until(101)
        photograph(window, "record")
        record.bar.stop.click()
        wait_until(lambda: record.sensors.recorder is None)

        connect("ear", noise=0.03, perfusion=0.01)
        connect("wrist", movements=((36.0, 60.0),))
        connect("forehead", dropouts=((46.0, 60.0),))
        theme().choose("dark")
        record.bar.record.click()
        record_until(53)
        photograph(window, "record-four-sensors")
        record.shut_down()


if __name__ == "__main__":
    main()
