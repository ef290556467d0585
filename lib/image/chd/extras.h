/* Data of our own, for what the track table and the frames cannot say. It lies in an annex between
 * the last hunk and the map, where no other program looks. Release 1.0 put it in the metadata. */
#pragma once

#include "image/chd/header.h"

enum {
    PIT_CHD_STRETCH = 4096,
    PIT_CHD_STRETCHES = PIT_LONGEST_DISC / PIT_CHD_STRETCH,
};

/* On one stretch of sectors. Zeros say that the rest of the file is right about them. */
typedef struct {
    guint8 status[PIT_CHD_STRETCH]; /* the PitStatus plus one */
    guint8 subchannel_xor[PIT_CHD_STRETCH][PIT_SUBCHANNEL_SIZE];
} PitChdNotes;

/* A gzip member in the file. */
typedef struct {
    guint64 offset;
    gsize size;
} PitChdMember;

typedef struct {
    PitDisc *disc;
    gboolean is_tagged;                    /* it lies in the metadata */
    PitChdMember notes[PIT_CHD_STRETCHES]; /* of size 0 where there are none */
} PitChdExtras;

void pit_chd_extras_clear(PitChdExtras *extras);
/* The annex would lie in `gap`. Leaves the disc NULL if the file has no data of ours. */
gboolean pit_chd_extras_read(PitChdExtras *extras, const PitSpan *gap, const GArray *metadata,
                             GError **error);
gboolean pit_chd_extras_get_notes(const PitChdExtras *extras, int stretch, PitSource *file,
                                  PitChdNotes *notes, GError **error);

typedef struct {
    GByteArray *bytes, *directory;
} PitChdAnnex;

void pit_chd_annex_init(PitChdAnnex *annex);
void pit_chd_annex_clear(PitChdAnnex *annex);
/* In the order of the stretches. */
void pit_chd_annex_add_notes(PitChdAnnex *annex, int stretch, const PitChdNotes *notes);
GBytes *pit_chd_annex_finish(PitChdAnnex *annex, const PitDisc *disc);
