"""From microphone to speakers at the default buffer, on a sound server whose microphone hears its speakers."""

import subprocess
import tempfile
import time
from statistics import median

import numpy as np
from harness import RATE, Dev, new_project, sound_server

CLICKS = 21
SPACING = RATE // 2
STREAM = ["--raw", "--format=float32le", f"--rate={RATE}", "--channels=1", "--latency-msec=200"]


def echo_delays() -> list[float]:
    """Plays clicks to the speakers. Each comes round again at half its level; gives how much later, in ms."""
    clicks = np.zeros((CLICKS + 2, SPACING), "<f4")
    clicks[1:-1, 0] = 0.8
    with tempfile.TemporaryFile() as heard:
        recorder = subprocess.Popen(["parec", "--device=out.monitor", *STREAM], stdout=heard)
        subprocess.run(["pacat", "--device=out", *STREAM], input=clicks.tobytes(), check=True)
        recorder.terminate()
        recorder.wait()
        heard.seek(0)
        samples = np.abs(np.fromfile(heard, "<f4"))
    echoes = (samples[click + 1 : click + SPACING] for click in np.flatnonzero(samples > 0.7))
    return [1000 * (1 + int(echo.argmax())) / RATE for echo in echoes if len(echo) and echo.max() > 0.1]


with new_project() as project, sound_server(microphone_hears="out"), Dev(project) as dev:
    dev.wait_for("loaded")
    dev.call("setParameter", id="warmth_bypass", value=1)
    dev.call("setParameter", id="gain_level", value=0.5)
    time.sleep(3)
    delays = echo_delays()
    status = dev.call("getAudioStatus")["status"]
    print(f"median of {len(delays)}: {median(delays):.1f} ms, from {min(delays):.1f} to {max(delays):.1f}")
    print(f"the host's own estimate: {status['round_trip_ms']} ms, after {status['underruns']} underruns")
