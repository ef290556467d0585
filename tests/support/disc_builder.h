/* Synthetic discs. Every sector is computed from a seed, so one of any size takes no memory. */
#pragma once

#include "cd/reader.h"

typedef struct {
    PitDisc *disc;
    guint64 seed;
    /* The first sectors of a pregap after a track of the other type are still of that type. */
    int mixed_pregap;
} TestDisc;

/* Tracks are MODE:[PREGAP+]LENGTH, each followed by any of ,index=OFFSET ,isrc=CODE ,title=TEXT
 * ,pre and ,dcp. "|" starts a session. catalog=DIGITS and first=NUMBER come first. For example:
 *   "mode1:300 audio:150+400,index=100 | mode2:300" */
TestDisc *test_disc_new(const char *layout, guint64 seed);
void test_disc_free(TestDisc *test);

gboolean test_disc_is_audio(const TestDisc *test, int lba);
/* Silence outside the tracks. */
void test_disc_sector(const TestDisc *test, int lba, guint8 *sector);
GBytes *test_disc_bytes(const TestDisc *test, int start, int end);

/* Writes STEM.cue and STEM.bin, by code that shares nothing with Pitland's writers. */
void test_disc_write_cue(const TestDisc *test, const char *stem);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TestDisc, test_disc_free)
