/* What the C tests of drives share. */
#pragma once

#include "drive/reader.h"
#include "helpers.h"
#include "sim_drive.h"

#define AUDIO "audio:3000"
#define DATA  "mode1:3000"

extern TestDisc *disc;
extern PitDriveOptions options;

/* Puts a new disc into a perfect drive, and the options back to their defaults. */
void insert(const char *layout);
PitReader *open_drive(void);
/* Reads all tracks, and checks that what is called good is true. Returns what was not good. */
char *describe_reading(PitReader *reader, GError **error);
/* `expected` may hold * and ?. `warning` is part of what the reader must say, or NULL if it must
 * say nothing. */
void assert_rip(const char *expected, const char *warning);
void assert_fails(PitError code, const char *message);
