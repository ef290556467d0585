/* What has become of each sector in this drive: when it last passed through the cache, and which
 * commands failed on it. A failed command takes seconds, so each is charged to one sector, and no
 * command takes in a sector that is known or feared to be bad together with others. */
#pragma once

#include <glib.h>

typedef struct PitHistory PitHistory;

typedef enum {
    PIT_MARK_NONE,
    PIT_MARK_SUSPECT, /* it was in a command that failed */
    PIT_MARK_SHAKY,   /* it has failed, and later been read */
    /* These are left out of reads, until someone asks for the sector itself. */
    PIT_MARK_SKIPPED, /* untried, between two that failed */
    PIT_MARK_BLAMED,  /* by the drive, for a failed command of several sectors */
    PIT_MARK_FAILED,
} PitMark;

PitHistory *pit_history_new(void);
void pit_history_free(PitHistory *history);

void pit_history_note_read(PitHistory *history, int lba);
/* A command failed, and none of these sectors arrived. */
void pit_history_note_failure(PitHistory *history, int lba, int count, gboolean by_link);
void pit_history_set_mark(PitHistory *history, int lba, PitMark mark);

PitMark pit_history_mark(const PitHistory *history, int lba);
gboolean pit_history_is_left_out(const PitHistory *history, int lba);
/* The commands that are charged to the sector since it was last read. */
int pit_history_failures(const PitHistory *history, int lba);
/* Those of them that the link lost. */
int pit_history_losses(const PitHistory *history, int lba);
/* How many of the `count` sectors from `lba` on come before the first with a mark. */
int pit_history_count_unmarked(const PitHistory *history, int lba, int count);

/* How many sectors have gone through the cache since this one; G_MAXINT if it never has. */
int pit_history_age(const PitHistory *history, int lba);
/* The first and the latest sector that read without trouble. FALSE if there is none. */
gboolean pit_history_get_sound_sectors(const PitHistory *history, int lbas[2]);
