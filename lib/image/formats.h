/* The table of image formats. */
#pragma once

#include "base/source.h"
#include "cd/reader.h"

/* Answers to what an image cannot say for itself. Zeros are the defaults. */
typedef struct {
    const char *encoding;   /* of a sheet without a byte-order mark */
    gboolean swap_audio;    /* raw audio has the other byte order than the sheet says */
    gboolean salvage;       /* sectors that the files lack become unreadable, not an error */
    gboolean outside_files; /* a sheet may name files outside its folder */
} PitOpenOptions;

/* An image being opened. */
typedef struct {
    const char *path;
    PitSource *source;
    const PitOpenOptions *options;
} PitImageFile;

typedef struct {
    const char *name;
    /* Looks at the file's first bytes. */
    gboolean (*recognise)(const guint8 *head, gsize size);
    PitReader *(*open)(const PitImageFile *file, GError **error);
} PitFormat;

PitReader *pit_image_open(const char *path, const PitOpenOptions *options, GError **error);
