/* The table of image formats. */
#pragma once

#include "base/source.h"
#include "cd/reader.h"
#include "image/listing.h"
#include "image/writer.h"

/* Answers to what an image cannot say for itself. Zeros are the defaults. */
typedef struct {
    const char *encoding;       /* of sheets and of a disc's file names, if not Unicode */
    gboolean swap_audio;        /* raw audio has the other byte order than the sheet says */
    gboolean salvage;           /* sectors that the files lack become unreadable, not an error */
    gboolean outside_files;     /* a sheet may name files outside its folder */
    int medium;                 /* a choice of the option; see pit_wanted_medium() */
    const char *parent;         /* a CHD, or a folder of them */
    const PitFileSystem *files; /* NULL for the system's */
    GPtrArray *named; /* if not NULL, gets the files that a sheet names, even if it does not open */
    /* These three may be NULL too. */
    PitListings *listings;
    const char *spool_folder; /* see pit_archive_prepare() */
    const gint *cancel;       /* while an archive is opened */
} PitOpenOptions;

extern const PitOptionSet pit_image_options;
/* NULL where the image decides. */
const PitMedium *pit_wanted_medium(const PitOpenOptions *options);

/* An image being opened. */
typedef struct PitImageFile {
    const char *path;
    PitSource *source; /* unpacked, if it is ECM, CSO or ZSO */
    const PitOpenOptions *options;
    /* The file that the user named, if this is the sheet beside it. */
    struct PitImageFile *data;
    gboolean is_described; /* by a sheet beside it */
    gboolean is_stream;    /* `path` is only a name, and nothing lies beside it */
} PitImageFile;

/* `path` may be an archive with one disc, or lead into an archive. */
PitReader *pit_image_open(const char *path, const PitOpenOptions *options, GError **error);
/* For bytes that the caller supplies, in a format that has a media type. `path` is the file that
 * they come from, or NULL. Only what describes the disc is read. */
PitReader *pit_image_open_source(PitSource *source, const char *path, const PitOpenOptions *options,
                                 GError **error);

#define PIT_IMAGE_HEAD_SIZE 16384
#define PIT_IMAGE_TAIL_SIZE 12

typedef struct {
    const char *extension;
    /* NULL, like the functions, for a format that is sectors and nothing else. */
    const char *media_type;
    /* Tells it from every other kind of file, by up to PIT_IMAGE_HEAD_SIZE of the first bytes. */
    gboolean (*matches)(const guint8 *head, gsize size);
    /* The same for a file that the user calls an image, and so needs less evidence; or NULL. */
    gboolean (*recognise)(const guint8 *head, gsize size);
    PitReader *(*open)(const PitImageFile *file, GError **error);
    /* Instead of those two, for a format that shows only in its last PIT_IMAGE_TAIL_SIZE bytes. */
    gboolean (*has_footer)(const guint8 *tail, guint64 file_size);
    gboolean is_sheet;            /* it describes another file */
    const PitWriterClass *writer; /* NULL if it is only read */
} PitFormat;

/* Whether one of the formats recognises it. */
gboolean pit_has_image_header(PitSource *source);

/* It ends with zeros. */
extern const PitFormat pit_formats[];

/* By `name`, which is an extension, or if that is NULL, by the path's own. */
const PitWriterClass *pit_find_writer(const char *path, const char *name, GError **error);
/* The error names the formats that can hold the medium. */
gboolean pit_check_format_holds(const PitWriterClass *writer, const PitDisc *disc, const char *path,
                                GError **error);
