/* The table of image formats. */
#pragma once

#include "base/source.h"
#include "cd/reader.h"
#include "image/writer.h"

/* Answers to what an image cannot say for itself. Zeros are the defaults. */
typedef struct {
    const char *encoding;   /* of a sheet without a byte-order mark */
    gboolean swap_audio;    /* raw audio has the other byte order than the sheet says */
    gboolean salvage;       /* sectors that the files lack become unreadable, not an error */
    gboolean outside_files; /* a sheet may name files outside its folder */
    GPtrArray *named; /* if not NULL, gets the files that a sheet names, even if it does not open */
} PitOpenOptions;

/* An image being opened. */
typedef struct PitImageFile {
    const char *path;
    PitSource *source; /* unpacked, if it is ECM */
    const PitOpenOptions *options;
    /* The file that the user named, if this is the sheet beside it. */
    struct PitImageFile *data;
    gboolean is_described; /* by a sheet beside it */
} PitImageFile;

PitReader *pit_image_open(const char *path, const PitOpenOptions *options, GError **error);
/* By the extension. */
const PitWriterClass *pit_find_writer(const char *path, GError **error);
