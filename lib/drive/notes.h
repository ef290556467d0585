/* What the user is told about a drive, and about what it met on the disc. */
#pragma once

#include "drive/secure.h"

typedef struct PitDriveNotes PitDriveNotes;

/* Warns at once of what the drive cannot do. All three must outlive the result. */
PitDriveNotes *pit_drive_notes_new(const PitReader *reader, const PitTransfer *transfer,
                                   const PitDriveOptions *options);
void pit_drive_notes_free(PitDriveNotes *notes);

/* For each sector that is handed out. */
void pit_drive_notes_add(PitDriveNotes *notes, const PitSlot *slot, const PitSectors *one);
/* For a sector that the time limit has left in doubt. */
void pit_drive_notes_add_lateness(PitDriveNotes *notes, int lba);
/* Warns of what has been gathered in a track. */
void pit_drive_notes_end_track(PitDriveNotes *notes, const PitSecure *secure,
                               const PitTrack *track);
