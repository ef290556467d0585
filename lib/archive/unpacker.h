/* Goes through an archive from start to end, by libarchive. A file that is only compressed, as by
 * gzip, counts as an archive of one. */
#pragma once

#include "base/source.h"

typedef struct PitUnpacker PitUnpacker;

typedef struct {
    const char *name; /* as it is stored, and until the next call; NULL after the last entry */
    gint64 size;      /* -1 if it is not stated */
    gboolean is_file;
    gboolean is_link; /* hard or symbolic; it is no file then */
} PitUnpackerEntry;

typedef enum {
    PIT_NO_ARCHIVE,
    PIT_ARCHIVE,
    PIT_COMPRESSED, /* it may be a tar inside, or any one file */
    PIT_GZIP,
} PitPacking;

/* By its first bytes. */
PitPacking pit_find_packing(PitSource *file);
/* For a folder's files, of which most need not be opened. */
gboolean pit_is_named_as_archive(const char *path);
/* Of an archive or image that 7-Zip has cut into volumes, as "game.7z.001". */
gboolean pit_is_named_as_first_piece(const char *path);

PitUnpacker *pit_unpacker_new(const char *path, GError **error);
void pit_unpacker_free(PitUnpacker *unpacker);
/* `cancel` is as for pit_check_cancel(). It holds for the calls that follow. */
void pit_unpacker_set_cancel(PitUnpacker *unpacker, const gint *cancel);

/* An encrypted entry is an error. */
gboolean pit_unpacker_next(PitUnpacker *unpacker, PitUnpackerEntry *entry, GError **error);
/* After the first entry: whether one can be passed over without unpacking it, as in a zip. */
gboolean pit_unpacker_skips_freely(const PitUnpacker *unpacker);
/* Gives some of the entry, or -1. It gives 0 at the end, once the entry's checksum has been found
 * right. An error does not name the entry. */
gssize pit_unpacker_read(PitUnpacker *unpacker, guint8 *into, gsize size, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitUnpacker, pit_unpacker_free)
