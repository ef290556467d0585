/* The header and both tables of an ODI file, read and checked. */
#pragma once

#include "base/source.h"
#include "cd/disc.h"
#include "image/odi/block.h"

typedef struct {
    guint64 offset : 48;
    guint64 status : 8; /* unless unreadable, both blocks lie inside the file */
    PitOdiBlock data, subchannel;
} PitOdiEntry;

/* Returns the disc as the TOC gives it, and fills `entries`, from PIT_FIRST_LBA to the disc's
 * end, with PitOdiEntry. */
PitDisc *pit_odi_read_tables(PitSource *source, GArray *entries, GError **error);
