/* What an OptimizedObs file holds, found by reading all of it. */
#pragma once

#include "obs/reader.h"

typedef struct {
    PitObsInfo info;
    int setup; /* the predefined one that it names, or 0 if it carries its own */
    /* What plays. Without the setup, it is what the header states; version 0 then has -1. */
    gint64 samples;
} PitObsSummary;

/* Damage behind the headers, and a predefined setup that is missing, are warnings. */
gboolean pit_obs_summarise(const PitObsInput *input, PitObsSummary *summary, GError **error);
