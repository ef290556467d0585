/* The one interface behind which drives and all image formats stand. */
#pragma once

#include "cd/disc.h"
#include "cd/sectors.h"
#include "cd/storage.h"

typedef struct {
    /* Does the I/O for sectors that the source holds, one call at a time. It fills `sectors`, or
     * leaves what unpack() needs in `packed`, which starts empty. */
    gboolean (*load)(PitReader *reader, const PitSectors *sectors, GByteArray *packed,
                     GError **error);
    /* Does the computing. Any threads may call it at once. May be NULL. */
    gboolean (*unpack)(const PitReader *reader, const PitSectors *sectors, const GByteArray *packed,
                       GError **error);
    /* These may be NULL. */
    void (*finalize)(PitReader *reader);
    PitTrackLayout (*get_layout)(const PitReader *reader, const PitTrack *track);
    /* For a reader that holds sectors back until they are confirmed, and has failed or is not to
     * go on. From then on load() gives what it holds, as it stands. Returns where that ends. */
    int (*stop)(PitReader *reader);
} PitReaderClass;

struct PitReader {
    const PitReaderClass *klass;
    const char *format; /* "odi", "cue", "drive" and so on */
    char *name;
    PitDisc *disc;
    gboolean unpacks_slowly; /* whether unpack() is worth a worker thread */
    /* Where the caller will stop, if known; a drive then reads no further ahead. */
    int wanted_end;
    int padded_samples;    /* that a drive's read offset pushed out of reach */
    gint has_rotten_edges; /* atomic: stored lead-in or lead-out has failed its checksum */
    GPtrArray *paths;      /* the files that it reads, with a NULL after them */
    GAsyncQueue *warnings;
};

/* Allocates a zeroed struct of `struct_size` that starts with a PitReader. */
gpointer pit_reader_new(gsize struct_size, const PitReaderClass *klass, const char *format,
                        const char *name);
/* The same for a reader that changes what `image` gives. It starts with a copy of the disc. */
gpointer pit_reader_new_over(gsize struct_size, const PitReaderClass *klass,
                             const PitReader *image);
void pit_reader_add_paths(PitReader *reader, const PitReader *other);
/* The reader's name is put in front. Without a reader, nobody is told. */
void pit_reader_warn(const PitReader *reader, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* A PitTrackLayout for each track. */
GArray *pit_reader_get_layouts(const PitReader *reader);

/* Sectors that the source does not hold come back unreadable. */
gboolean pit_reader_read_sectors(PitReader *reader, const PitSectors *sectors, GError **error);
/* Takes each data track's mode from its own sectors. */
gboolean pit_reader_detect_modes(PitReader *reader, GError **error);
/* Where a source does not mark the pregap of audio after data, finds it by the sectors' content. */
gboolean pit_reader_detect_pregaps(PitReader *reader, GError **error);
