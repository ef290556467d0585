/* Another copy of a disc, and how far it can be believed. */
#pragma once

#include "cd/findings.h"
#include "cd/reader.h"

typedef struct PitCopy PitCopy;

typedef struct {
    guint8 block[PIT_RECORD_SIZE];
    guint8 *data, *subchannel;
    PitStatus status;
    PitFault fault;
} PitFetched;

/* What the sound sectors around a bad one show, in its own track. */
typedef struct {
    gboolean agree;
    gboolean are_silent; /* the nearest on each side, in both the image and the copy */
} PitSurroundings;

/* `is_bad` has a byte for each of the image's sectors, up to its lead-out. All three must outlive
 * the result. It fails if `reader` is of another disc. */
PitCopy *pit_copy_new(PitReader *reader, PitReader *image, const guint8 *is_bad, GError **error);
void pit_copy_free(PitCopy *copy);

/* Outside the copy's tracks, a sector is unreadable. */
gboolean pit_copy_fetch(PitCopy *copy, int lba, PitFetched *sector, GError **error);
/* The image is warned if the two differ. */
gboolean pit_copy_compare_around(PitCopy *copy, int lba, PitSurroundings *around, GError **error);
/* Where they agree: whether `theirs` can stand for `ours`, which is the bad sector. */
gboolean pit_copy_is_believable(PitCopy *copy, const PitSectors *ours, const PitFetched *theirs,
                                const PitSurroundings *around);
/* pit_reader_finish(), and what the copy has to report goes to the image. */
gboolean pit_copy_finish(PitCopy *copy, GError **error);
