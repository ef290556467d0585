/* Compares a disc's audio with the CUETools database, and mends it from the database's parity.
 *
 * These fail only if the image cannot be read, or the task is cancelled. Trouble with the server is
 * a warning. They read only audio tracks, in any order, so `image` must not be a drive. */
#pragma once

#include "tasks/task.h"

typedef enum {
    PIT_CTDB_UNANSWERED,
    PIT_CTDB_ABSENT,
    PIT_CTDB_DIFFERS,
    PIT_CTDB_MATCHES,
} PitCtdbVerdict;

typedef struct {
    PitCtdbVerdict verdict;
    int confidence, submissions; /* the rips that are the same as a whole, and all that there are */
    int offset;                  /* of the best match, in samples */
    int track_confidence[PIT_MAX_TRACKS]; /* by position */
    struct PitCtdb *entries;
    GArray *corrected; /* a PitRange for each run that pit_task_mend_by_ctdb() has corrected */
} PitCtdbCheck;

/* By the "ctdb" option. */
PitCtdbCheck *pit_task_check_ctdb(PitTask *task, PitReader *image, GError **error);
void pit_ctdb_check_free(PitCtdbCheck *check);

/* The same in steps, for a task that reads the disc in order anyway, even from a drive. */
PitCtdbCheck *pit_task_start_ctdb(PitTask *task, const PitDisc *disc, GError **error);
void pit_ctdb_check_add(PitCtdbCheck *check, const PitSectors *sectors);
void pit_ctdb_check_finish(PitCtdbCheck *check);

/* Whether the track at that position was compared, so that its confidence means something. */
gboolean pit_ctdb_check_has_track(const PitCtdbCheck *check, int position);

/* `doubts` has a PitRange for each run of audio that is known to be bad. On success `*mended` is a
 * reader over `image` whose changed or vouched-for sectors are corrected, and `check` describes
 * that. If the parity does not reach, `*mended` stays NULL. Doubts outside what the database covers
 * keep their statuses. Sectors whose status is damage are doubted anyway, so `doubts` may be NULL.
 * `image` must outlive `*mended`. */
gboolean pit_task_mend_by_ctdb(PitTask *task, PitReader *image, PitCtdbCheck *check,
                               const GArray *doubts, PitReader **mended, GError **error);

/* For people, as in "the same as 12 of 14 rips, at offset +6". */
char *pit_ctdb_check_to_string(const PitCtdbCheck *check);
JsonObject *pit_ctdb_check_to_json(const PitCtdbCheck *check);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitCtdbCheck, pit_ctdb_check_free)
