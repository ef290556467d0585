/* Whether a track's sectors bear out what it is called. */
#pragma once

#include "cd/reader.h"

/* Blank sectors count as neither. Start with zeros. */
typedef struct {
    int data, others;
} PitLabelCount;

void pit_label_count(PitLabelCount *count, const guint8 *sector);
gboolean pit_label_is_wrong(const PitLabelCount *count, const PitTrack *track);
/* Names the tracks that seem mislabelled by a few of their sectors, even if no task reads them. */
void pit_reader_check_labels(PitReader *reader);
