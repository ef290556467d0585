#!/usr/bin/env python3
"""Lists a disc's audio tracks, and plays from one of them to the end.

    play.py IMAGE [TRACK [AUDIO_SINK]]
"""
import os
import sys
from urllib.parse import quote

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst


def wait_for(player: Gst.Element, wanted: Gst.MessageType) -> Gst.Message:
    message = player.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, wanted | Gst.MessageType.ERROR)
    if message.type == Gst.MessageType.ERROR:
        sys.exit(message.parse_error()[0].message)
    return message


def list_tracks(toc: Gst.Toc) -> dict[int, int]:
    """Returns where each track starts."""
    starts = {}
    for entry in toc.get_entries():
        _, start, stop = entry.get_start_stop_times()
        _, number = entry.get_tags().get_uint(Gst.TAG_TRACK_NUMBER)
        _, title = entry.get_tags().get_string(Gst.TAG_TITLE)
        minutes, seconds = divmod((stop - start) // Gst.SECOND, 60)
        print(f"{number:2}  {minutes}:{seconds:02}  {title or ''}")
        starts[number] = start
    return starts


def play(player: Gst.Element, track: int | None) -> None:
    player.set_state(Gst.State.PAUSED)
    toc, _ = wait_for(player, Gst.MessageType.TOC).parse_toc()
    starts = list_tracks(toc)
    player.get_state(Gst.CLOCK_TIME_NONE)
    if track is not None:
        if track not in starts:
            sys.exit(f"there is no audio track {track}")
        player.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH | Gst.SeekFlags.ACCURATE, starts[track])
    player.set_state(Gst.State.PLAYING)
    wait_for(player, Gst.MessageType.EOS)


def main(image: str, track: str | None = None, sink: str = "autoaudiosink") -> None:
    Gst.init(None)
    player = Gst.ElementFactory.make("playbin")
    player.props.uri = "odi://" + quote(os.fsencode(os.path.abspath(image)))
    player.props.audio_sink = Gst.parse_launch(sink)
    try:
        play(player, int(track) if track else None)
    finally:
        player.set_state(Gst.State.NULL)


if __name__ == "__main__":
    main(*sys.argv[1:]) if 2 <= len(sys.argv) <= 4 else sys.exit(__doc__)
