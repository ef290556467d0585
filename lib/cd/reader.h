/* The one interface behind which drives and all image formats stand. */
#pragma once

#include "base/report.h"
#include "base/source.h"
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
    /* For a reader over others: pit_reader_finish() for those. */
    gboolean (*finish)(PitReader *reader, GError **error);
} PitReaderClass;

struct PitReader {
    const PitReaderClass *klass;
    const char *format; /* "odi", "cue", "drive" and so on */
    char *name;
    char *encoding; /* of the names of the disc's files, if the user has said */
    PitDisc *disc;
    const char *medium_reason; /* where the image does not state its medium; else NULL */
    gboolean is_sequential;    /* as a source can be, so a look that is not needed is best left */
    char checksum[41];         /* the SHA-1 by which lists know a CHD, in hex; or empty */
    gboolean calls_back;       /* into an application, so only its caller's thread may load */
    gboolean unpacks_slowly;   /* whether unpack() is worth a worker thread */
    /* Where the caller will stop, if known; a drive then reads no further ahead. */
    int wanted_end;
    const gint *cancel; /* as for pit_check_cancel(); it stops pit_reader_finish() */
    int padded_samples; /* that a drive's read offset pushed out of reach */
    gboolean salvages;  /* it goes on after a failed checksum, which is then damage */
    /* It has weighed its sectors' faults itself, as a drive does, so their statuses say all. */
    gboolean vouches;
    gboolean outlasts_cancel; /* it then gives the rest as it stands, which is worth having */
    gint has_rot;             /* atomic: a block of it has failed its checksum */
    gboolean told_guesses;    /* those about its file system, which a task may read again */
    PitReader *under;         /* that it changes, or NULL */
    GPtrArray *paths;         /* the files that it reads, with a NULL after them */
    GPtrArray *watched;       /* its sources that have a checksum over the whole */
    PitReport *report;
};

/* Allocates a zeroed struct of `struct_size` that starts with a PitReader. */
gpointer pit_reader_new(gsize struct_size, const PitReaderClass *klass, const char *format,
                        const char *name);
/* The same for a reader that changes what `image` gives. It starts with a copy of the disc, and
 * shares the report. */
gpointer pit_reader_new_over(gsize struct_size, const PitReaderClass *klass, PitReader *image);
void pit_reader_add_paths(PitReader *reader, const PitReader *other);
/* Makes them absolute, since a program may change its folder before it writes. */
void pit_reader_anchor_paths(PitReader *reader);
/* The reader's name is put in front. Without a reader, nobody is told. */
void pit_reader_warn(const PitReader *reader, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Takes over `flaw`. Returns whether to go on, which is only if the reader salvages. */
gboolean pit_reader_tolerate(const PitReader *reader, GError *flaw, GError **error);

/* For unpack(). Whatever the image says of its sectors is then no proof of how the disc read. */
void pit_reader_note_rot(const PitReader *reader);
gboolean pit_reader_has_rot(const PitReader *reader);

/* If the source has a checksum over the whole, the reader answers for it from here on. */
void pit_reader_watch(PitReader *reader, PitSource *source);
/* Completes the checksums of the sources that sectors were read from. No task is over before. */
gboolean pit_reader_finish(PitReader *reader, GError **error);
/* The class's load(), and then a look at those checksums. */
gboolean pit_reader_load(PitReader *reader, const PitSectors *sectors, GByteArray *packed,
                         GError **error);

/* A PitTrackLayout for each track. */
GArray *pit_reader_get_layouts(const PitReader *reader);

/* Sectors that the source does not hold come back unreadable. */
gboolean pit_reader_read_sectors(PitReader *reader, const PitSectors *sectors, GError **error);
/* Takes each data track's mode from its own sectors. */
gboolean pit_reader_detect_modes(PitReader *reader, GError **error);
/* Where a source does not mark the pregap of audio after data, finds it by the sectors' content. */
gboolean pit_reader_detect_pregaps(PitReader *reader, GError **error);
