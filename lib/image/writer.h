/* Writes a disc as a set of files, which appear together at the end or not at all. */
#pragma once

#include "base/file.h"
#include "base/options.h"
#include "cd/storage.h"
#include "cd/track_set.h"
#include "cd/user_data.h"

typedef struct PitWriter PitWriter;

/* The pointers may be NULL. */
typedef struct {
    gboolean replace;
    const char *const *inputs; /* files that must not be replaced */
    const PitOptions *options; /* the format takes its own from these */
    const GArray *layouts;     /* the source's, which chdman's checksums depend on */
    PitFile *stream;           /* for a class that can stream; the writer takes it over */
    const gint *cancel;        /* for a start that takes long */
    gboolean is_provisional;   /* the names may change, and pit_writer_aim() checks them */
} PitWriteRequest;

/* For the classes that take track numbers. */
extern const PitOptionSet pit_track_options;

typedef struct {
    const char *name;                           /* as users know the format */
    const char *description;                    /* of what it writes, after "as" */
    gsize size;                                 /* of the struct that starts with a PitWriter */
    const PitOptionSet *options;                /* may be NULL */
    gboolean (*holds)(const PitMedium *medium); /* NULL for a format of CDs alone */
    gboolean takes_track_numbers;
    gboolean can_stream;     /* it makes one file, which needs no name */
    gboolean can_be_partial; /* sectors that never come are marked unreadable */

    /* Creates all files, so that one which exists is found before any work is done. */
    gboolean (*start)(PitWriter *writer, GError **error);
    /* Gets up to a batch of one chosen track's sectors, in order. */
    gboolean (*write)(PitWriter *writer, const PitTrack *track, const PitSectors *sectors,
                      GError **error);

    /* A format that holds everything, lead-in and lead-out too, has these three instead. Any thread
     * may pack a batch. store() gets the batches in order, with that result or NULL. */
    gpointer (*pack)(const PitWriter *writer, const PitSectors *sectors);
    gboolean (*store)(PitWriter *writer, const PitSectors *sectors, gpointer packed,
                      GError **error);
    GDestroyNotify free_packed;

    /* These may be NULL. */
    gboolean (*finish)(PitWriter *writer, GError **error);
    void (*finalize)(PitWriter *writer);
} PitWriterClass;

struct PitWriter {
    const PitWriterClass *klass;
    PitDisc *disc;
    const PitWriteRequest *request; /* only in start() */
    int threads;                    /* that should prepare its batches, as for pit_pool_new() */
    PitTrackSet tracks;
    char *path, *stem;
    GPtrArray *files, *endings; /* the second as given to pit_writer_create() */
    gboolean quotes_stem;
    PitAudit *audit; /* of the chosen tracks; whoever feeds the writer reports its findings */
    PitReport *report;

    /* What the format holds; the rest is warned of. */
    gboolean keeps_subchannel[2], marks_damage;
    gboolean keeps_notes; /* of subchannel and statuses, where only Pitland finds them */
    gboolean strips_data; /* it keeps only part of each data sector */
    PitUserDataLosses data_losses;
    GArray *lost_graphics, *lost_q, *lost_marks, *lost_edges;
};

/* The share of the work on one batch that any thread can do. */
typedef struct {
    guint8 faults[PIT_BATCH_SECTORS];
    gpointer packed;
} PitPrepared;

/* What the request points to is not needed afterwards. */
PitWriter *pit_writer_new(const PitWriterClass *klass, const char *path, PitDisc *disc,
                          const PitWriteRequest *request, GError **error);
void pit_writer_free(PitWriter *writer);

/* For up to PIT_BATCH_SECTORS. */
void pit_writer_prepare(const PitWriter *writer, const PitSectors *sectors, PitPrepared *prepared);
void pit_writer_clear_prepared(const PitWriter *writer, PitPrepared *prepared);
/* Sectors come in order. Those of tracks that are not chosen may be left out. `prepared` may be
 * NULL. */
gboolean pit_writer_add(PitWriter *writer, const PitSectors *sectors, const PitPrepared *prepared,
                        GError **error);
/* Completes the files, which have no names until the commit. */
gboolean pit_writer_seal(PitWriter *writer, GError **error);
gboolean pit_writer_commit(PitWriter *writer, GError **error);
/* Both of those. */
gboolean pit_writer_finish(PitWriter *writer, GError **error);
/* The same for an image that may be partial. It takes that name instead, whatever is there. */
gboolean pit_writer_finish_as(PitWriter *writer, const char *path, GError **error);
/* For a provisional writer, before a sheet is sealed. The folder stays the same. */
void pit_writer_rename(PitWriter *writer, const char *path);
/* Makes the checks that a provisional start has left out. */
gboolean pit_writer_aim(PitWriter *writer, gboolean replace, const char *const *inputs,
                        GError **error);
/* The names of its files. */
char **pit_writer_list_files(const PitWriter *writer);

/* For the formats. The file is the writer's; its name is the stem and then `ending`, or with NULL
 * the path as given. */
PitFile *pit_writer_create(PitWriter *writer, const char *ending, GError **error);
/* A sheet cannot name a file with a quote, a backslash or a control code in its name. */
void pit_writer_make_stem_quotable(PitWriter *writer);
/* Fails if a sector that is not damaged would not come back from being stored in that way. */
gboolean pit_writer_check_storage(const PitWriter *writer, const PitSectors *sectors,
                                  PitStorage storage, GError **error);
gboolean pit_holds_any_medium(const PitMedium *medium);
/* Of something that the format does not hold. */
void pit_writer_warn(PitWriter *writer, const char *format, ...) G_GNUC_PRINTF(2, 3);

enum {
    PIT_LOSES_INDEXES = 1,
    PIT_LOSES_CODES = 2,
    PIT_LOSES_FLAGS = 4,
    PIT_LOSES_TEXT = 8,
    PIT_LOSES_REMARKS = 16,
    PIT_LOSES_PREGAPS = 32,
    PIT_LOSES_INCREMENTAL = 64,
};
/* Warns of those that the chosen tracks have. Stored subchannel keeps indexes and codes. */
void pit_writer_warn_of_metadata(PitWriter *writer, unsigned losses);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitWriter, pit_writer_free)
