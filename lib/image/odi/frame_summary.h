/* What a file of audio frames holds, found by checking each of them. */
#pragma once

#include "base/error.h"
#include "base/source.h"

typedef struct {
    guint64 frames, samples;
} PitFrameSummary;

/* A bad frame after good ones ends the count, with a warning of damage. */
gboolean pit_frames_summarise(PitSource *source, const PitWarner *warner, PitFrameSummary *summary,
                              GError **error);
