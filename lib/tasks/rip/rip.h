/* Rips a disc's audio as an album.
 *
 * rip.c leads through the steps: services.c finds the titles and the cover, files.c names and makes
 * the files, survey.c reads the disc and finds what is in doubt, encode.c fills the files, and
 * log.c tells what happened. */
#pragma once

#include "album/album.h"
#include "album/flac_file.h"
#include "album/loudness.h"
#include "album/pieces.h"
#include "check/accuraterip.h"
#include "tasks/ctdb.h"
#include "tasks/task.h"

typedef struct {
    const char *pattern, *musicbrainz, *release, *cover_art;
    gboolean portable_names;
    int level;
} PitRipOptions;

extern const PitOptionSet pit_rip_options;

/* What has become of a piece. */
typedef struct {
    const PitPiece *piece;
    GPtrArray *tags;
    PitFile *file; /* NULL for a silent pregap */
    PitFlacFile *flac;
    PitLoudness *loudness;
    gboolean has_sound;
    guint32 crc32;
    GArray *doubts, *corrected;    /* of PitRange */
    PitAccurateResult accuraterip; /* without `matches` if it was not compared */
    gboolean differs;              /* from a database */
} PitRippedPiece;

typedef struct {
    PitDisc *disc;
    char *source_name;
    gboolean is_from_drive;
    int padded_samples;
    PitAlbum *album;
    PitCover cover;
    GArray *pieces;
    PitRippedPiece *ripped; /* for each of those */
    PitCtdbCheck *ctdb;     /* or NULL */
    char *folder;           /* of the lists: empty, or with a slash at the end */
    PitFile *sheet, *playlist, *log, *picture;
    char **files; /* once they have their names */
} PitRip;

/* Is asked which of several releases the disc is. Returns a position, or -1 for none. */
typedef int (*PitChooseFunc)(const char *const *ids, const char *const *descriptions, guint count);

gboolean pit_check_rip_options(const PitOptions *options, GError **error);
/* As pit_task_rip(). `choose` may be NULL. */
PitRip *pit_rip(PitTask *task, PitReader *source, const char *output, PitChooseFunc choose,
                GError **error);
void pit_rip_free(PitRip *rip);

/* -1 if the piece was not compared. */
int pit_rip_get_ctdb_confidence(const PitRip *rip, const PitPiece *piece);

static inline gboolean pit_ripped_is_in_doubt(const PitRippedPiece *ripped)
{
    return ripped->doubts->len > 0 || ripped->differs;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitRip, pit_rip_free)
