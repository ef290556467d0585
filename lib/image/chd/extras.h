/* Metadata of our own, for what the track table and the frames cannot say. It stays out of the
 * overall SHA-1. */
#pragma once

#include "cd/disc.h"
#include "image/chd/header.h"

enum {
    PIT_CHD_STRETCH = 4096,
    PIT_CHD_STRETCHES = PIT_LBA_LIMIT / PIT_CHD_STRETCH + 1,
};

/* On one stretch of sectors. Zeros say that the rest of the file is right about them. */
typedef struct {
    guint8 status[PIT_CHD_STRETCH]; /* the PitStatus plus one */
    guint8 subchannel_xor[PIT_CHD_STRETCH][PIT_SUBCHANNEL_SIZE];
} PitChdNotes;

typedef struct {
    PitDisc *disc;
    PitChdMetadata notes[PIT_CHD_STRETCHES]; /* of size 0 where there are none */
} PitChdExtras;

void pit_chd_extras_clear(PitChdExtras *extras);

void pit_chd_extras_set_notes(PitChdExtras *extras, int stretch, const PitChdNotes *notes);
void pit_chd_extras_write(const PitChdExtras *extras, GArray *metadata);

/* Leaves the disc NULL if another program wrote the file. */
gboolean pit_chd_extras_read(PitChdExtras *extras, const GArray *metadata, PitSource *file,
                             GError **error);
gboolean pit_chd_extras_get_notes(const PitChdExtras *extras, int stretch, PitSource *file,
                                  PitChdNotes *notes, GError **error);
