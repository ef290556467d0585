/* Faults with their places. */
#pragma once

#include "base/report.h"
#include "cd/disc.h"
#include "cd/fault.h"

typedef struct {
    PitFault fault;
    int lba, count;   /* within one track, or for PIT_FAULT_TRUNCATED from a track's end on */
    GPtrArray *files; /* for damage to data, the paths that it touches; otherwise NULL */
} PitFinding;

/* An array of PitFinding, by address. */
GArray *pit_findings_new(void);
/* Adds one sector, and returns the finding that holds it. Addresses must rise. */
PitFinding *pit_findings_add(GArray *findings, const PitTrack *track, int lba, PitFault fault);
void pit_findings_sort(GArray *findings);
gboolean pit_findings_have_damage(const GArray *findings);
/* Adds a message for each kind of damage. */
void pit_findings_report(const GArray *findings, PitReport *report);

const PitTrack *pit_finding_track(const PitFinding *finding, const PitDisc *disc);
/* Its place, what is wrong there, and in which files. */
char *pit_finding_to_string(const PitFinding *finding);
/* Takes over `path`. */
void pit_finding_add_file(PitFinding *finding, char *path);
/* Appends the first few, each after a comma, and how many more there are. `files` may be NULL. */
void pit_append_files(GString *text, const GPtrArray *files);
