"""Memory over ten minutes with the panel open and a parameter moving, then the cost of each reload."""

import time

from harness import Dev, new_project, panel, scaled, sound_server

MINUTES = 10
RELOADS = 30

with new_project() as project, sound_server(microphone_hears="room"), Dev(project) as dev:
    dev.wait_for("loaded")
    with panel(dev.url):
        readings = []
        for _ in range(MINUTES):
            for second in range(60):
                dev.call("setParameter", id="gain_level", value=second / 60)
                time.sleep(1)
            readings.append(dev.usage()[1])
        print("MB after each minute:", ", ".join(f"{reading:.1f}" for reading in readings))

        file = project / "src/lib.rs"
        source = file.read_text()
        for number in range(RELOADS):
            file.write_text(scaled(source, 0.5 + number / 1000))
            dev.wait_for("loaded")
        time.sleep(1)
        print(f"each reload: {(dev.usage()[1] - readings[-1]) / RELOADS:.2f} MB, mean of {RELOADS}")
