/* The tasks' results as JSON, which docs/command.md defines. A task adds the warnings. */
#pragma once

#include "tasks/convert.h"
#include "tasks/repair.h"
#include "tasks/verify.h"

JsonObject *pit_conversion_to_json(const PitConversion *conversion);
JsonObject *pit_verification_to_json(const PitVerification *verification);
JsonObject *pit_repair_to_json(const PitRepair *repair);
