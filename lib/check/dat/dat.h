/* DATs: lists of known discs with the hashes of their files, such as Redump's.
 *
 * load.c finds the lists, xml.c and clrmamepro.c parse them, dat.c holds them, and matcher.c
 * compares a disc with them. A loaded DAT does not change, so any threads may use it. */
#pragma once

#include "base/error.h"

typedef enum {
    PIT_HASH_NONE,
    PIT_HASH_CRC32,
    PIT_HASH_MD5,
    PIT_HASH_SHA1,
} PitHashKind;

#define PIT_MAX_HASH_SIZE 20

typedef struct {
    const char *name;
    guint64 size; /* 0 if it is not listed */
    /* The strongest that is listed. */
    guint8 hash[PIT_MAX_HASH_SIZE];
    guint8 kind;
    guint8 track;  /* the number in its name, or 0 */
    guint8 is_bad; /* the list calls it a bad dump */
    guint game;    /* its position in the DAT */
} PitDatFile;

typedef struct {
    const char *name, *description; /* the second is NULL where it adds nothing */
    const char *stem;               /* for its files */
    guint first, count;             /* of its tracks among the files, in their order */
    PitDatFile cue;                 /* without a name if none is listed */
    gboolean has_sheet;             /* of any format, which shows that all tracks are listed */
    gboolean is_chd;                /* its one file has a CHD's own SHA-1 */
    gboolean is_bad;                /* the list says that it has the hash of a bad dump */
} PitDatGame;

typedef struct {
    GArray *games, *files;
    GPtrArray *paths; /* the files that were read, with a NULL after them */
    gboolean has_kind[PIT_HASH_SHA1 + 1], has_chds, lacks_sizes;

    GStringChunk *texts;
    GArray *by_hash, *by_size; /* positions of files, sorted */
} PitDat;

/* Each of `paths` is a list, an archive or gzip of some, or a folder. The warner is told of a file
 * in a folder that cannot be read. */
PitDat *pit_dat_load(const char *const *paths, const PitWarner *warner, GError **error);
void pit_dat_free(PitDat *dat);

static inline const PitDatGame *pit_dat_game(const PitDat *dat, guint position)
{
    return &g_array_index(dat->games, PitDatGame, position);
}

static inline const PitDatFile *pit_dat_file(const PitDat *dat, guint position)
{
    return &g_array_index(dat->files, PitDatFile, position);
}

gsize pit_hash_size(PitHashKind kind);
/* These two give `*count` positions of files. Those by a hash share only its first four bytes. */
const guint *pit_dat_find_hash(const PitDat *dat, const guint8 *hash, guint *count);
const guint *pit_dat_find_size(const PitDat *dat, guint64 size, guint *count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitDat, pit_dat_free)
