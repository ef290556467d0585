/* One image's verification, between the work and the report. */
#pragma once

#include "check/accuraterip.h"
#include "check/dat.h"
#include "check/verify.h"
#include "console.h"

typedef struct {
    const char *path;
    GError *error;
    PitReader *reader;
    PitVerdict *verdict;

    gboolean has_dat;
    PitDatMatch match;
    gboolean matches[PIT_MAX_TRACKS];
    PitAccurateResult rips[PIT_MAX_TRACKS]; /* by position; without `matches` if not compared */
} CliVerification;

/* Prints it, and gives its exit status. */
ExitStatus cli_report_verification(const CliVerification *verification);
