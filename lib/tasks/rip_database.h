/* Gets AccurateRip's response for a disc. */
#pragma once

#include "check/accuraterip.h"
#include "tasks/task.h"

/* The "accuraterip" option is a URL, a folder of responses, or one response. */
PitAccurateRip *pit_task_load_rips(const PitTask *task, const PitDisc *disc, GError **error);
