/* A CHD's frames as a source of bytes. When they are read in order, it decodes ahead on all cores
 * and checks the data's SHA-1. */
#pragma once

#include "image/chd/header.h"

/* The header's sizes must be those of a CD. */
PitSource *pit_chd_frames_open(const PitChdHeader *header, PitSource *file, GError **error);
/* For a frame that has been read: unconfirmed if it may be why its hunk has a wrong CRC, and
 * unreadable if that cannot be decoded. */
PitStatus pit_chd_frames_get_status(const PitSource *source, guint64 frame);
/* Where in the file the frame's hunk lies. */
guint64 pit_chd_frames_locate(const PitSource *source, guint64 frame);
