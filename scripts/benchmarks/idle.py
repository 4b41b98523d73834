"""What `dev` costs while it only plays, with the panel open: on the timer, and on a sound server."""

import time
from pathlib import Path

from harness import Dev, new_project, panel, sound_server

SECONDS = 30


def measure(label: str, project: Path, *flags: str) -> None:
    with Dev(project, *flags) as dev:
        dev.wait_for("loaded")
        with panel(dev.url):
            time.sleep(5)
            before, _ = dev.usage()
            time.sleep(SECONDS)
            after, megabytes = dev.usage()
    print(f"{label}: {100 * (after - before) / SECONDS:.1f}% of a core, {megabytes:.1f} MB")


with new_project() as project:
    measure("demo on the timer", project, "--input=demo", "--output=none")
    with sound_server(microphone_hears="room"):
        measure("microphone to speakers on PulseAudio", project)
