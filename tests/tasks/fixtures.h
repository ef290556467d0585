/* Small discs whose every byte is known, in each format that Pitland reads. */
#pragma once

#include "helpers.h"

#define FILE_COUNT 4

typedef enum {
    MODE1,
    MODE2,
    MODE2_WITH_FORM2,
    MODE2_WITHOUT_EDC,
    MIXED,
    MUSIC,
    PROTECTED,
    DISC_KINDS,
} DiscKind;

typedef struct {
    DiscKind kind;
    char *sheet;
    GByteArray *bytes; /* all sectors, raw */
    GBytes *iso;       /* NULL without a data track */
    int data_sectors;
    GBytes *files[FILE_COUNT]; /* as extract is to write them */
} Truth;

/* What can show that an image is damaged. */
typedef enum {
    BY_CHECKSUM, /* every byte is under one */
    BY_SECTOR,   /* data sectors have their own checks */
    BY_LENGTH,   /* only the volume or a header says how long it is */
} Evidence;

typedef struct {
    const char *format;
    const Truth *truth;
    char *image, *victim; /* the file to open, and the one with the sectors */
    GBytes *pristine;     /* what that holds */
    Evidence evidence;
    gsize stride, omitted;  /* of sectors in it, and how much of the start of each it leaves out */
    gboolean states_length; /* of the audio */
    const PitMedium *medium;
} Fixture;

extern const char *const file_names[FILE_COUNT];

/* Runs a task of the command in this process. `*output` gets all that it prints. */
int run_task(char **output, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Of Fixture. They last as long as the program. */
const GPtrArray *get_fixtures(void);
