/* The tasks' results as JSON, which docs/command.md defines. A task adds the warnings. */
#pragma once

#include "tasks/convert.h"
#include "tasks/repair.h"
#include "tasks/verify.h"

JsonObject *pit_conversion_to_json(const PitConversion *conversion);
JsonObject *pit_verification_to_json(const PitVerification *verification);
JsonObject *pit_repair_to_json(const PitRepair *repair);

/* Parts that several results have. */
void pit_json_add_files(JsonObject *report, char **files);
void pit_json_add_ranges(JsonObject *report, const char *name, const GArray *ranges,
                         gboolean with_status);
JsonObject *pit_accurate_result_to_json(const PitAccurateResult *rip);
