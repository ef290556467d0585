/* A GDI and a CHD keep a GD-ROM alike. Each track is a run of sectors that starts at its index 1.
 * Its pregap lies at the end of the run before, or in the gap between the two, and is not marked.
 */
#pragma once

#include "cd/disc.h"
#include "cd/storage.h"

typedef struct {
    int lba, count;
    int gap; /* the sectors from its end to the next run, which are left out */
    PitTrackMode mode;
    PitStorage storage;
    gboolean ends_in_data; /* its last sector has a sync */
    int pregap;            /* at its start, where a CHD states that */
} PitGdRun;

/* `layouts` may be NULL. */
void pit_gd_rom_plan(const PitDisc *disc, const GArray *layouts, PitGdRun *runs);
/* The other way, into an empty disc. Unless the image `states_pregaps`, the usual ones are taken
 * back from the runs before. */
void pit_gd_rom_work_out(const PitGdRun *runs, int count, gboolean states_pregaps, PitDisc *disc);
/* That of a track which does not start an area. */
int pit_gd_rom_usual_pregap(PitTrackMode mode);
