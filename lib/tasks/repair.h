/* Writes a mended copy of an image. */
#pragma once

#include "check/mend.h"
#include "tasks/ctdb.h"

/* Arrays of PitRange. */
typedef struct {
    GArray *corrected, *copied, *from_ctdb, *q_mended, *still_bad;
    PitCtdbCheck *ctdb; /* of what was written; NULL if not asked for */
    gboolean had_damage;
    char **files;
} PitRepair;

/* As pit_task_repair(). `copies` is an array of readers. */
PitRepair *pit_repair(PitTask *task, PitReader *image, const GPtrArray *copies, const char *target,
                      GError **error);
void pit_repair_free(PitRepair *repair);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitRepair, pit_repair_free)
