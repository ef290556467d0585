/* Many discs in one run.
 *
 * search.c finds the discs below the inputs, and run.c gives each a task, several at a time.
 * conversions.c and verifications.c are the work that is done, and playlists.c follows the first.
 */
#pragma once

#include "base/file_set.h"
#include "image/formats.h"
#include "tasks/task.h"

typedef enum {
    PIT_FATE_WAITING, /* also after a cancel */
    PIT_FATE_PLANNED, /* in a dry run */
    PIT_FATE_DONE,
    PIT_FATE_SKIPPED,
    PIT_FATE_DIFFERENT, /* sound, but not as a DAT or AccurateRip has it */
    PIT_FATE_DAMAGED,
    PIT_FATE_FAILED,
    PIT_FATE_COUNT,
} PitFate;

/* A disc, or something that may hold discs and cannot be read. */
typedef struct {
    char *path;
    char *folder; /* below its input: empty, or with a slash at the end */
    guint64 size;
    PitArchive *archive; /* or NULL */
    GPtrArray *parts;    /* its other files in that archive */
    char *target;        /* of a conversion: as planned, and later as written */
    PitFate fate;
    GError *error; /* if it has failed */

    /* From the start of its work until it has been reported. */
    PitTask *task;
    gpointer result; /* NULL if there is no more to tell than its fate */
} PitEntry;

typedef struct {
    const PitOptions *options;
    const gint *cancel; /* may be NULL, like the next three */
    const PitDat *dat;
    const char *output;       /* a folder that is not searched */
    const char *spool_folder; /* as in a task */
} PitCollectionSetup;

typedef struct {
    PitCollectionSetup setup;
    GPtrArray *entries;
    PitFileSet *files; /* all that were named or found, none of which is to be replaced */
    PitListings *listings;
    gboolean has_left_out_output; /* that folder lies below an input */
} PitCollection;

/* Each input is an image, a folder or an archive. What the setup points to must outlive the result.
 */
PitCollection *pit_collection_search(const char *const *inputs, const PitCollectionSetup *setup);
void pit_collection_free(PitCollection *collection);

typedef struct {
    /* Runs on any thread, for an entry that is waiting. It sets `result`, or else `error`. */
    PitFate (*work)(PitEntry *entry, gpointer data);
    GDestroyNotify free_result;
    gpointer data;
} PitCollectionWork;

typedef struct {
    guint discs_done, discs;
    guint64 bytes_done, bytes;
    guint64 bytes_skipped; /* among those that are done; they say nothing of the speed */
} PitCollectionProgress;

/* Both are called on the caller's thread, and the first for each entry in order. */
typedef struct {
    void (*report)(const PitEntry *entry, gpointer data);
    void (*progress)(const PitCollectionProgress *progress, gpointer data);
    gpointer data;
} PitCollectionWatcher;

void pit_collection_run(PitCollection *collection, const PitCollectionWork *work,
                        const PitCollectionWatcher *watcher);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitCollection, pit_collection_free)
