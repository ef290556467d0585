#!/usr/bin/env python3
"""replay_gain.py FLAC...: fails unless their ReplayGain tags are what libebur128 measures."""
import ctypes
import subprocess
import sys

MODE_INTEGRATED, MODE_SAMPLE_PEAK = 5, 17
library = ctypes.CDLL("libebur128.so.1")
library.ebur128_init.restype = ctypes.c_void_p


def ask(function, *arguments):
    result = ctypes.c_double()
    assert function(*arguments, ctypes.byref(result)) == 0
    return result.value


def measure(path):
    raw = ["flac", "-dcs", "--force-raw-format", "--endian=little", "--sign=signed", path]
    samples = subprocess.check_output(raw)
    state = ctypes.c_void_p(library.ebur128_init(2, ctypes.c_ulong(44100), MODE_INTEGRATED | MODE_SAMPLE_PEAK))
    library.ebur128_add_frames_short(state, samples, ctypes.c_size_t(len(samples) // 4))
    return state


def check(path, scope, states):
    listing = subprocess.check_output(["metaflac", "--export-tags-to=-", path], text=True)
    tags = dict(line.split("=", 1) for line in listing.splitlines())
    array = (ctypes.c_void_p * len(states))(*states)
    gain = -18 - ask(library.ebur128_loudness_global_multiple, array, ctypes.c_size_t(len(states)))
    peak = max(ask(library.ebur128_sample_peak, state, side) for state in states for side in (0, 1))
    assert abs(float(tags[f"REPLAYGAIN_{scope}_GAIN"].removesuffix(" dB")) - gain) < 0.006, (path, gain, tags)
    assert abs(float(tags[f"REPLAYGAIN_{scope}_PEAK"]) - peak) < 1e-6, (path, peak, tags)


album = [measure(path) for path in sys.argv[1:]]
for name, own in zip(sys.argv[1:], album):
    check(name, "TRACK", [own])
    check(name, "ALBUM", album)
