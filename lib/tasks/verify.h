/* Checks an image, and compares it with a DAT and with AccurateRip. */
#pragma once

#include "check/accuraterip.h"
#include "check/dat.h"
#include "check/verify.h"
#include "tasks/task.h"

typedef struct {
    char *name;
    PitDisc *disc;
    PitVerdict *verdict;
    const char *result; /* "good", "damaged" or "different" */

    gboolean has_dat;
    PitDatMatch match; /* its name is this struct's own */
    gboolean matches[PIT_MAX_TRACKS];
    PitAccurateResult rips[PIT_MAX_TRACKS]; /* by position; without `matches` if not compared */
} PitVerification;

/* pit_verify() as a pass of the task, which does not take in the findings. */
PitVerdict *pit_task_check(PitTask *task, PitReader *image, gboolean with_hashes, GError **error);

/* As pit_task_verify(). `dat` is the "dat" option's file, if the caller has loaded that already. */
PitVerification *pit_verify_image(PitTask *task, PitReader *image, const PitDat *dat,
                                  GError **error);
void pit_verification_free(PitVerification *verification);

/* Whether the database knows the track, and only with other samples. */
gboolean pit_rip_is_inaccurate(const PitAccurateResult *rip);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitVerification, pit_verification_free)
