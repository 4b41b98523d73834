"""Times gain, filter, saturator, gain beside pedalboard's nearest chain. `throughput` runs this."""

import ctypes
import math
import statistics
import sys
import time
from collections.abc import Callable

import numpy as np
import pedalboard

RATE = 48_000
BLOCK = 128
FRAMES = 2 * RATE
ROUNDS = 201
LEVEL = 0.8

DIFFERENCES = """\
  How the chains differ:
    filter     ours is second-order, in doubles; pedalboard's LowpassFilter is first-order, in floats
    saturator  ours runs at twice the rate with anti-aliasing, a tone filter and a mix;
               pedalboard's Distortion is a plain tanh at the base rate
    calls      each is one call from Python that loops over the blocks in native code; both times
               include one copy of the input and setting the processors up"""

Process = Callable[[np.ndarray], np.ndarray]


def our_chain(path: str) -> Process:
    process_directly = ctypes.CDLL(path).process_directly
    process_directly.argtypes = [ctypes.c_void_p] * 2 + [ctypes.c_size_t] * 2 + [ctypes.c_float]
    process_directly.restype = None

    def process(audio: np.ndarray) -> np.ndarray:
        output = audio.copy()
        process_directly(output[0].ctypes.data, output[1].ctypes.data, FRAMES, BLOCK, LEVEL)
        return output

    return process


def their_chain() -> Process:
    gain_db = 20 * math.log10(LEVEL)
    board = pedalboard.Pedalboard(
        [
            pedalboard.Gain(gain_db),
            pedalboard.LowpassFilter(1000),
            pedalboard.Distortion(12),
            pedalboard.Gain(gain_db),
        ]
    )
    return lambda audio: board(audio, RATE, buffer_size=BLOCK)


def seconds(process: Process, audio: np.ndarray) -> float:
    """CPU time, which leaves out whatever else the machine ran meanwhile."""
    start = time.process_time()
    output = process(audio)
    elapsed = time.process_time() - start
    assert output.shape == audio.shape and 0 < output.std() and not np.array_equal(output, audio)
    return elapsed


def main() -> None:
    noise = np.random.default_rng(1).uniform(-0.5, 0.5, (2, FRAMES)).astype(np.float32)
    ours, theirs = our_chain(sys.argv[1]), their_chain()
    # The two take turns, so that the machine's moods fall on both alike.
    rounds = [(seconds(ours, noise), seconds(theirs, noise)) for _ in range(ROUNDS)]
    for name, times in zip(["wavecraft", f"pedalboard {pedalboard.__version__}"], zip(*rounds)):
        rate = FRAMES / statistics.median(times)
        print(f"  {name:<18} {rate / 1e6:8.1f} million frames a second, {rate / RATE:.0f} times real time")
    ratio = statistics.median(their_time / our_time for our_time, their_time in rounds)
    print(f"  {'ratio':<18} {ratio:8.2f} (goal: at least 2; median of {ROUNDS} rounds)")
    print(DIFFERENCES)


if __name__ == "__main__":
    main()
