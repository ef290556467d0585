#!/usr/bin/env python3
"""Verifies an image through libpitland, with nothing but ctypes.

    ./verify.py game.chd [redump.dat]
"""
import json
import os
import sys
from ctypes import CDLL, POINTER, Structure, byref, c_char_p, c_int, c_uint, c_void_p, string_at
from itertools import count
from typing import Any, Optional

FAILED = 1
SEVERITIES = ("note", "loss", "damage")


class GError(Structure):
    _fields_ = [("domain", c_uint), ("code", c_int), ("message", c_char_p)]


library = CDLL("libpitland.so.1")


def declare(name: str, result: Any, *parameters: Any) -> Any:
    function = library[name]
    function.restype, function.argtypes = result, parameters
    return function


ErrorOut, IntOut = POINTER(POINTER(GError)), POINTER(c_int)
task_new = declare("pit_task_new", c_void_p)
task_free = declare("pit_task_free", None, c_void_p)
set_option = declare("pit_task_set_option", c_int, c_void_p, c_char_p, c_char_p, ErrorOut)
task_open = declare("pit_task_open", c_void_p, c_void_p, c_char_p, ErrorOut)
task_verify = declare("pit_task_verify", c_int, c_void_p, c_void_p, ErrorOut)
get_finding = declare("pit_task_get_finding", c_char_p, c_void_p, c_uint, IntOut, IntOut, IntOut)
to_json = declare("pit_task_to_json", c_void_p, c_void_p)
reader_free = declare("pit_reader_free", None, c_void_p)
g_free = declare("g_free", None, c_void_p)
g_error_free = declare("g_error_free", None, POINTER(GError))


def print_findings(task: int) -> None:
    severity = c_int()
    for index in count():
        text = get_finding(task, index, byref(severity), None, None)
        if text is None:
            return
        print(f"{SEVERITIES[severity.value]}: {text.decode(errors='replace')}")


def print_result(task: int) -> None:
    text = to_json(task)
    result = json.loads(string_at(text))
    g_free(text)
    for track in result["tracks"]:
        print(f"track {track['number']}: SHA-1 {track['sha1']}")
    print(result["result"])


def verify(path: str, dat: Optional[str] = None) -> int:
    task, reader, outcome, error = task_new(), None, FAILED, POINTER(GError)()
    if dat is None or set_option(task, b"dat", os.fsencode(dat), byref(error)):
        reader = task_open(task, os.fsencode(path), byref(error))
    if reader:
        outcome = task_verify(task, reader, byref(error))
    print_findings(task)
    if outcome == FAILED:
        print(error.contents.message.decode(errors="replace"), file=sys.stderr)
        g_error_free(error)
    else:
        print_result(task)
    reader_free(reader)
    task_free(task)
    return outcome


if __name__ == "__main__":
    sys.exit(verify(*sys.argv[1:]) if len(sys.argv) in (2, 3) else __doc__)
