/* What NRG and CDI share: one file that has the tracks first, and a table of them at its end. */
#pragma once

#include "image/fragments.h"

/* The table of 99 tracks with 99 indexes each, and all CD-Text, is far smaller. */
#define PIT_MAX_TABLE_SIZE (1 << 20)

typedef struct {
    const PitImageFile *file;
    PitFragmentReader *image;
    guint64 start; /* in the file */
    GByteArray *bytes;
    /* What is stored of each track of the image's disc, pregap and all. */
    PitFragment fragments[PIT_MAX_TRACKS];
    gboolean says_dvd;
} PitTrackTable;

/* Reads from `start` to the end of the file. Clear the table even if this fails. */
gboolean pit_track_table_read(PitTrackTable *table, const char *format, const PitImageFile *file,
                              guint64 start, GError **error);
void pit_track_table_clear(PitTrackTable *table);

/* Appends a track to the disc's last session. `stored` needs its mode, offset and count; the caller
 * places it afterwards, and sets the indexes. */
PitTrack *pit_track_table_add(PitTrackTable *table, int number, PitFragment stored, gsize stride,
                              GError **error);
/* These take a field that is all zeros, or a code of its full length. */
void pit_track_table_set_isrc(const PitTrackTable *table, PitTrack *track, const guint8 *field);
void pit_track_table_set_catalog(const PitTrackTable *table, const guint8 *field);
void pit_track_table_set_cd_text(const PitTrackTable *table, const guint8 *packs, gsize size);

/* Checks that the tracks lie end to end, and returns the reader. */
PitReader *pit_track_table_finish(PitTrackTable *table, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PitTrackTable, pit_track_table_clear)
