/* The header and both tables of an ODI file, read and checked. */
#pragma once

#include "base/source.h"
#include "cd/reader.h"
#include "image/odi/block.h"
#include "image/odi/trailer.h"

typedef struct {
    guint8 offset[6]; /* as in the file; a long disc has 400,000 of these */
    guint8 status;    /* unless unreadable, both blocks lie inside the file */
    PitOdiBlock data, subchannel;
} PitOdiEntry;

static inline guint64 pit_odi_entry_offset(const PitOdiEntry *entry)
{
    return pit_load_le48(entry->offset);
}

/* Returns the disc as the TOC gives it, and fills `entries`, from PIT_FIRST_LBA to the disc's
 * end, with PitOdiEntry. `reader` decides about a wrong checksum. */
PitDisc *pit_odi_read_tables(PitSource *source, GArray *entries, PitOdiTrailer *trailer,
                             const PitReader *reader, GError **error);
