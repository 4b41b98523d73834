"""Plays a VST3 in pedalboard. Arguments: the bundle, the input or `notes`, the output, then `name=position`."""

import json
import sys

import numpy
import pedalboard
from pedalboard.io import AudioFile

RATE = 48000
bundle, source, target, *settings = sys.argv[1:]


def play(plugin: pedalboard.ExternalPlugin) -> numpy.ndarray:
    if source == "notes":
        notes = [(bytes([0x90, 69, 100]), 500.25 / RATE), (bytes([0x80, 69, 0]), 10500.25 / RATE)]
        return plugin(notes, duration=0.5, sample_rate=RATE, buffer_size=512)
    with AudioFile(source) as file:
        return plugin(file.read(file.frames), RATE, buffer_size=512)


first = pedalboard.load_plugin(bundle)
for setting in settings:
    name, position = setting.split("=")
    first.parameters[name].raw_value = float(position)
played = play(first)

second = pedalboard.load_plugin(bundle)
second.raw_state = first.raw_state
for path, samples in [(target, played), (target + ".restored.wav", play(second))]:
    with AudioFile(path, "w", RATE, 2, bit_depth=32) as file:
        file.write(samples)

described = {
    "name": first.name,
    "vendor": first.manufacturer_name,
    "version": first.version,
    "instrument": first.is_instrument,
    "class": first.preset_data[8:40].decode(),
}
print(json.dumps(described))
