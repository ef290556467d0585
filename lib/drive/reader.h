/* A drive as a PitReader. */
#pragma once

#include "cd/reader.h"
#include "drive/options.h"

/* Whether `path` is a device, and so a drive or nothing that we can read. */
gboolean pit_is_device(const char *path);

/* A NULL `path` takes the first drive that holds a disc. */
PitReader *pit_drive_open(const char *path, const PitDriveOptions *options, GError **error);
/* Replaces those three of its options. It does nothing to a reader that is no drive. */
void pit_drive_attend(PitReader *reader, const gint *cancel, PitDriveProgressFunc progress,
                      gpointer user_data);

/* Promises that only these sectors, an array of PitRange, will be asked for, so that the drive
 * reads ahead to no others. Call it before the first read. */
void pit_drive_restrict(PitReader *reader, const GArray *ranges);
/* Gives the sectors before `end` all their passes, even if these fail, which takes far longer. */
void pit_drive_insist(PitReader *reader, int end);
