/* What the C tests share. */
#pragma once

#include "base/error.h"
#include "disc_builder.h"
#include "image/formats.h"

/* Like g_test_init(), and moves to an empty folder that test_run() removes. */
void test_init(int *argc, char ***argv);
int test_run(void);

/* The path of a file under the samples folder, or NULL after marking the test as skipped. */
char *test_sample(const char *name);

GBytes *test_read_file(const char *path);
void test_write_file(const char *path, const void *bytes, gssize size);
void test_write_bytes(const char *path, GBytes *bytes);
void test_fill_random(GRand *random, guint8 *bytes, gsize size);

PitReader *test_open(const char *path);
PitReader *test_open_with(const char *path, PitOpenOptions options);
/* All pending warnings, a line each. */
char *test_take_warnings(PitReader *reader);
/* Free its `data` with g_free(). */
PitSectors test_read(PitReader *reader, int start, int end);
GBytes *test_read_data(PitReader *reader, int start, int end);
/* From words such as "merge-tracks=false subcode". */
PitOptions *test_options(const char *words);
/* Writes the format that the extension names, replacing files. Returns the writer's warnings. */
char *test_write_image(PitReader *reader, const char *path, const char *words);
void test_write_odi(PitReader *reader, const char *path, int threads);

/* Compares all but the raw TOC, the origin, and what is held of lead-in and lead-out. */
void assert_same_disc(const PitDisc *actual, const PitDisc *expected);
/* Also compares every sector, which must be good, and its subchannel. */
void assert_reader_holds(PitReader *reader, const TestDisc *expected);
/* `part` is some of what the reader has warned of, or NULL if that must be nothing. */
void assert_warned(PitReader *reader, const char *part);
void assert_open_fails(const char *path, PitError code, const char *part_of_message);

void test_compare_bytes(GBytes *actual, GBytes *expected, const char *where);
void test_find_text(const char *text, const char *part, const char *where);
#define assert_same_bytes(actual, expected) test_compare_bytes(actual, expected, G_STRLOC)
#define assert_contains(text, part)         test_find_text(text, part, G_STRLOC)
