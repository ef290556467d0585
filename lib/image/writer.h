/* Writes a disc as a set of files, which appear together at the end or not at all. */
#pragma once

#include "base/file.h"
#include "cd/storage.h"
#include "cd/track_set.h"
#include "cd/user_data.h"
#include "image/sound_file.h"

typedef struct PitWriter PitWriter;

typedef struct {
    gboolean replace;
    const char *const *inputs; /* files that must not be replaced; may be NULL */
    const char *track_numbers; /* for CUE and ISO; NULL is all */
    gboolean merge_tracks, trim_data_tracks, byte_order_mark;
    PitAudioFormat audio_format;
    gboolean save_subchannels[2]; /* for MDS: of data, then audio */
    /* For CHD. The pointers may be NULL. */
    const char *codecs;
    gboolean subcode;
    const GArray *layouts; /* the source's, which chdman's checksums depend on */
} PitWriteOptions;

typedef struct {
    const char *name; /* as users know the format */
    gsize size;       /* of the struct that starts with a PitWriter */
    gboolean takes_track_numbers;
    /* Creates all files, so that one which exists is found before any work is done. */
    gboolean (*start)(PitWriter *writer, GError **error);
    /* Gets up to a batch of one chosen track's sectors, in order. */
    gboolean (*write)(PitWriter *writer, const PitTrack *track, const PitSectors *sectors,
                      GError **error);
    /* These may be NULL. */
    gboolean (*finish)(PitWriter *writer, GError **error);
    void (*finalize)(PitWriter *writer);
} PitWriterClass;

struct PitWriter {
    const PitWriterClass *klass;
    PitDisc *disc;
    PitWriteOptions options;
    PitTrackSet tracks;
    char *path, *stem;
    GPtrArray *files;
    PitAudit *audit; /* of the chosen tracks; whoever feeds the writer reports its findings */
    PitReport *report;

    /* What the format holds; the rest is warned of. */
    gboolean keeps_subchannel[2], marks_damage;
    gboolean strips_data; /* it keeps only part of each data sector */
    PitUserDataLosses data_losses;
    GArray *lost_graphics, *lost_q, *lost_marks, *lost_edges;
};

/* What the options point to is not needed afterwards. */
PitWriter *pit_writer_new(const PitWriterClass *klass, const char *path, PitDisc *disc,
                          const PitWriteOptions *options, GError **error);
void pit_writer_free(PitWriter *writer);
/* Sectors come in order. Those of tracks that are not chosen may be left out. */
gboolean pit_writer_add(PitWriter *writer, const PitSectors *sectors, GError **error);
gboolean pit_writer_finish(PitWriter *writer, GError **error);

/* For the formats. The file is the writer's; its name is the stem and then `ending`, or with NULL
 * the path as given. */
PitFile *pit_writer_create(PitWriter *writer, const char *ending, GError **error);
/* Of something that the format does not hold. */
void pit_writer_warn(PitWriter *writer, const char *format, ...) G_GNUC_PRINTF(2, 3);

enum {
    PIT_LOSES_INDEXES = 1,
    PIT_LOSES_CODES = 2,
    PIT_LOSES_FLAGS = 4,
    PIT_LOSES_TEXT = 8,
    PIT_LOSES_REMARKS = 16,
    PIT_LOSES_PREGAPS = 32,
};
/* Warns of those that the chosen tracks have. Stored subchannel keeps indexes and codes. */
void pit_writer_warn_of_metadata(PitWriter *writer, unsigned losses);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitWriter, pit_writer_free)
