/* A CHD's units, which are a CD's frames or a DVD's sectors, as a source of bytes. When they are
 * read in order, it decodes ahead on all cores and checks the data's SHA-1. */
#pragma once

#include "image/chd/header.h"

/* `parent` is another of these, with units of the same size, if the header asks for one. */
PitSource *pit_chd_units_open(const PitChdHeader *header, PitSource *file, PitSource *parent,
                              GError **error);
/* Nobody will ask for these units, so reading that jumps just over them is still in order. */
void pit_chd_units_add_filler(PitSource *source, guint first, guint end);

/* For a unit that has been read: unconfirmed if it may be why its hunk has a wrong CRC, and
 * unreadable if that cannot be decoded. */
PitStatus pit_chd_units_get_status(const PitSource *source, guint64 unit);
/* "the hunk at byte 124", and the parent's name if it is that which has the unit. */
char *pit_chd_units_locate(const PitSource *source, guint64 unit);
/* As pit_chd_map_get_end_of_hunks(). */
guint64 pit_chd_units_get_end_of_hunks(const PitSource *source);
