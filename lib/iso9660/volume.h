/* The ISO 9660 file system of a disc's last data session, with Joliet and Rock Ridge. UDF is
 * read where that is missing or cannot say it all. */
#pragma once

#include "cd/reader.h"
#include "iso9660/names.h"
#include "iso9660/tree.h"

/* Sectors that belong to the volume, but to no entry. */
typedef struct {
    guint32 lba, size;
    gboolean is_boot_image; /* which may be longer than `size` says */
} PitIsoStructure;

typedef struct {
    const PitTrack *track;
    GPtrArray *trees;   /* the one with the best names first */
    GArray *structures; /* of PitIsoStructure */
    PitIsoNames names;
    gboolean has_udf;
    gboolean is_whole; /* nothing had to be passed over */
} PitIsoVolume;

/* If the reader salvages, a folder that cannot be read is damage in its report. */
PitIsoVolume *pit_iso_volume_read(PitReader *reader, GError **error);
/* Passes over such folders in silence. NULL if there is no file system. */
PitIsoVolume *pit_iso_volume_salvage(PitReader *reader);
void pit_iso_volume_free(PitIsoVolume *volume);

/* Warns of what had to be assumed, once for an image. pit_iso_volume_read() calls it. */
void pit_iso_volume_tell_guesses(const PitIsoVolume *volume, PitReader *reader);
/* A tree that was made for another LBA than its track's, or NULL. */
const PitIsoTree *pit_iso_volume_find_displaced(const PitIsoVolume *volume);

/* The track that holds the volume, or NULL. */
const PitTrack *pit_iso_find_track(const PitDisc *disc);
gboolean pit_iso_has_only_udf(PitReader *reader);
/* Where the volume says that it ends, or 0. It does not read the whole volume. */
gint64 pit_iso_stated_end(PitReader *reader);

/* The entries of the best tree but its root, and then the files that only another tree has. */
GPtrArray *pit_iso_volume_list(const PitIsoVolume *volume);
/* A path that the user gave, as the entries have theirs. One that is not UTF-8 is in the disc's
 * own bytes. NULL if those cannot be told from others once they are decoded. */
char *pit_iso_volume_decode_path(const PitIsoVolume *volume, const char *path);
/* In the first tree that has the path. `*tree` gets its position. */
PitIsoEntry *pit_iso_volume_find(const PitIsoVolume *volume, const char *path, guint *tree);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitIsoVolume, pit_iso_volume_free)
