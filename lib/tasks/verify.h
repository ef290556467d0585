/* Checks an image, and compares it with a DAT, AccurateRip and the CUETools database. */
#pragma once

#include "check/accuraterip.h"
#include "check/dat/matcher.h"
#include "check/verify.h"
#include "tasks/ctdb.h"

typedef struct {
    char *name;
    PitDisc *disc;
    PitVerdict *verdict;
    const char *result; /* "good", "damaged" or "different" */

    gboolean has_dat;
    PitDatMatch match;                      /* it points into the task's DAT */
    PitAccurateResult rips[PIT_MAX_TRACKS]; /* by position; without `matches` if not compared */
    PitCtdbCheck *ctdb;                     /* NULL if not asked for */
} PitVerification;

/* pit_verify() as a pass of the task, which does not take in the findings. */
PitVerdict *pit_task_check(PitTask *task, PitReader *image, gboolean with_hashes, GError **error);

/* As pit_task_verify(). */
PitVerification *pit_verify_image(PitTask *task, PitReader *image, GError **error);
void pit_verification_free(PitVerification *verification);

/* Whether the database knows the track, and only with other samples. */
gboolean pit_rip_is_inaccurate(const PitAccurateResult *rip);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitVerification, pit_verification_free)
