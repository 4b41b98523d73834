"""From the command to the first sound of a new `effect` project: with nothing built, and with everything."""

import subprocess
from pathlib import Path
from statistics import median

import numpy as np
from harness import RATE, Dev, new_project, sound_server

WARM_STARTS = 11


def time_start(project: Path) -> tuple[float, int]:
    """Seconds until the plugin's output is no longer silent, and how many crates were compiled."""
    with Dev(project, "--input=sine:1000") as dev:
        arrived, samples = next(packet for packet in dev.listen() if packet[1].any())
        dev.log.seek(0)
        heard = arrived - (len(samples) - np.flatnonzero(samples)[0]) / RATE
        return heard - dev.started, dev.log.read().count("Compiling")


with new_project() as project, sound_server(microphone_hears="room"):
    subprocess.run(["cargo", "fetch", "--quiet"], cwd=project, check=True)
    cold, crates = time_start(project)
    print(f"cold: {cold:.1f} s and {crates} crates, downloads aside")
    print(f"warm: {1000 * median(time_start(project)[0] for _ in range(WARM_STARTS)):.0f} ms, median of {WARM_STARTS}")
