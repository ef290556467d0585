/* A reader for the formats that keep plain sectors in files. A format's own code only fills in
 * the disc and says where each run of sectors lies. */
#pragma once

#include "image/formats.h"

typedef enum {
    PIT_SUBCHANNEL_NONE,
    PIT_SUBCHANNEL_INTERLEAVED,
    PIT_SUBCHANNEL_PLANAR,
    PIT_SUBCHANNEL_Q, /* 16 bytes */
} PitSubchannelStorage;

typedef struct {
    int lba, count;
    PitTrackMode mode;
    PitStorage storage;
    PitSubchannelStorage subchannel; /* follows each sector */
    gsize padding;                   /* follows both */
    gboolean big_endian, scrambled;
    PitSource *source;
    guint64 offset;
    PitSource *subchannel_source; /* planar, in a file of its own; may be NULL */
    guint64 subchannel_offset;
    gboolean is_sound_file; /* so that a last sector may well be short; otherwise it was cut */
} PitFragment;

typedef struct {
    PitReader reader;
    GArray *fragments;
    GHashTable *bad_sectors, *replaced_q; /* by LBA */
    gboolean knows_disc;                  /* the subchannel has nothing to add to the description */
    gboolean has_sparse_codes;            /* see pit_subchannel_generate_sparse() */
    gboolean has_cd_frames;               /* for the layout */
} PitFragmentReader;

/* Of a stored sector with its subchannel. */
gsize pit_fragment_sector_size(const PitFragment *fragment);
/* From one sector to the next in the source; 0 without a source. */
gsize pit_fragment_stride(const PitFragment *fragment);
/* Sets the storage and subchannel of that size, or returns FALSE if the fragment's mode has none.
 */
gboolean pit_fragment_set_stride(PitFragment *fragment, gsize stride);
/* Whether its last sector is cooked, or has a sync. */
gboolean pit_fragment_ends_in_data(const PitFragment *fragment);

/* Comes with an empty disc. */
PitFragmentReader *pit_fragment_reader_new(const char *format, const PitImageFile *file);
/* Fragments go in by rising address, and in the end cover all tracks. */
void pit_fragment_reader_add(PitFragmentReader *image, const PitFragment *fragment);
/* The same where the source may be too short. That is an error, unless it lacks only part of the
 * last sector, or the reader salvages, which makes the missing sectors unreadable. */
gboolean pit_fragment_reader_add_checked(PitFragmentReader *image, const PitFragment *fragment,
                                         GError **error);
/* The sector is unreadable if the source has zeros there, and otherwise unconfirmed. */
void pit_fragment_reader_mark_bad(PitFragmentReader *image, int lba);
/* Makes a sector that has been unpacked unconfirmed. */
void pit_fragment_reader_doubt(const PitFragmentReader *image, const PitSectors *one);
void pit_fragment_reader_replace_q(PitFragmentReader *image, int lba, const guint8 *q);
gboolean pit_fragment_reader_stores_subchannel(const PitFragmentReader *image);
/* Finishes the disc, and completes it from the subchannel where that is stored. */
gboolean pit_fragment_reader_finish(PitFragmentReader *image, GError **error);
/* The same for a reader without fragments yet. These lie in order inside the tracks, and may reach
 * over from one into the next. What they leave out is gaps. */
gboolean pit_fragment_reader_finish_with(PitFragmentReader *image, const PitFragment *fragments,
                                         int count, GError **error);
