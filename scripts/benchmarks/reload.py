"""From a save to changed sound, beside `cargo build` of a one-function cdylib at the same optimisation."""

import subprocess
import time
from pathlib import Path
from statistics import median

import numpy as np
from harness import RATE, Dev, new_project, scaled, sound_server

ROUNDS = 25
PERIOD = RATE // 1000
FLOOR_MANIFEST = """
[package]
name = "floor"
edition = "2024"
[lib]
crate-type = ["cdylib"]
[profile.release]
incremental = true
"""


def time_floor(folder: Path, gain: float) -> float:
    if not folder.exists():
        (folder / "src").mkdir(parents=True)
        (folder / "Cargo.toml").write_text(FLOOR_MANIFEST)
    (folder / "src/lib.rs").write_text(f'#[unsafe(no_mangle)] pub extern "C" fn f(x: f32) -> f32 {{ x * {gain:.4f} }}')
    began = time.monotonic()
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=folder, check=True)
    return time.monotonic() - began


def time_save(dev: Dev, file: Path, text: str) -> tuple[float, float]:
    """Seconds until the level has moved by 3 dB, and how many of them were not Cargo's."""
    packets = dev.listen()
    level = np.abs(next(packets)[1]).max()
    saved = time.monotonic()
    file.write_text(text)
    for arrived, samples in packets:
        periods = samples[len(samples) % PERIOD :].reshape(-1, PERIOD)
        changed = np.flatnonzero(np.abs(np.log2(np.abs(periods).max(axis=1) / level)) > 0.5)
        if len(changed):
            total = arrived - (len(periods) - changed[0]) * PERIOD / RATE - saved
            building, built = dev.wait_for("building")["at"], dev.wait_for("built")["at"]
            return total, total - (built - building)
    raise AssertionError("the sound stopped")


with new_project() as project, sound_server(microphone_hears="room"), Dev(project, "--input=sine:1000") as dev:
    file = project / "src/lib.rs"
    source = file.read_text()
    dev.wait_for("loaded")
    rounds = []
    for number in range(ROUNDS + 2):
        # A constant that no build has seen, so that no cache holds its code.
        gain = (1.0 if number % 2 else 0.5) + number / 1000
        time.sleep(0.3)
        floor = time_floor(project.parent / "floor", gain)
        rounds.append((floor, *time_save(dev, file, scaled(source, gain))))
    floor, total, own = (1000 * median(column) for column in zip(*rounds[2:]))
    print(f"medians of {ROUNDS}: save to sound {total:.0f} ms, floor {floor:.0f} ms, ratio {total / floor:.2f}")
    print(f"our own share (noticing, loading, and fading half way): {own:.0f} ms")
