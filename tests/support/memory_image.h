/* An image in memory, whose sectors and statuses a test can change at will. */
#pragma once

#include "cd/findings.h"
#include "cd/sector.h"
#include "helpers.h"

typedef struct {
    PitReader reader;
    PitSectors all;     /* from LBA 0 */
    PitStorage storage; /* as its layout claims */
    int reads;
    int failing_read; /* counted from 1; like one that fails a checksum, it still gives the bytes */
    gboolean fails_to_finish;
} TestImage;

/* As test_disc_new(). */
TestImage *test_image_new(const char *layout, guint64 seed);
void test_image_free(TestImage *image);

/* Makes a sound sector, whose user data is all `fill`. */
guint8 *test_image_fill(TestImage *image, int lba, PitSectorKind kind, guint8 fill);
void test_image_lose(TestImage *image, int lba, int count);
/* Gives a Mode 1 image a volume of so many sectors, with its root folder 18 sectors into the first
 * data track. */
void test_image_add_volume(TestImage *image, guint32 sectors);
/* Returns its directory record. After a change to that, its sector needs a new seal. */
guint8 *test_image_add_file(TestImage *image, const char *name, guint32 lba, guint32 sectors);

/* "kind LBA+COUNT FILE, ...", without oddities. */
char *test_describe_findings(const GArray *findings);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TestImage, test_image_free)
