/* The report at the end of a conversion. */
#pragma once

#include <gst/gst.h>

#include "cd/tally.h"

typedef struct {
    PitDisc *disc;
    PitTally *tally;
} CliSummary;

/* Counts what leaves `source`, which is open and gives `disc`. */
CliSummary *cli_summary_new(GstElement *source, PitDisc *disc);
void cli_summary_free(CliSummary *summary);

void cli_summary_print(const CliSummary *summary, char *const *files, int padded_samples);
/* "VENDOR PRODUCT, read correction +6 (saved)", if the disc came from a drive. */
void cli_print_origin(const PitOrigin *origin);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(CliSummary, cli_summary_free)
