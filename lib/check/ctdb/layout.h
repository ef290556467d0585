/* Which samples of a disc the CUETools database covers. The numbers in this folder are from
 * CUETools' CDRepair.cs, AccurateRip.cs, CDImage.cs and CUEToolsDB.cs. */
#pragma once

#include "cd/disc.h"

enum {
    /* The audio is read as rows of 16-bit words. */
    PIT_CTDB_ROW_SECTORS = 10,
    PIT_CTDB_ROW_SAMPLES = PIT_CTDB_ROW_SECTORS * PIT_SAMPLES_PER_SECTOR,
    PIT_CTDB_COLUMNS = 2 * PIT_CTDB_ROW_SAMPLES,
    PIT_CTDB_SECTOR_WORDS = 2 * PIT_SAMPLES_PER_SECTOR,
    /* A row is left out at each end, so that another pressing may lie this far either way. At an
     * offset, the database's sample n is our sample n + offset. */
    PIT_CTDB_MAX_OFFSET = PIT_CTDB_ROW_SAMPLES - 1,
    PIT_CTDB_OFFSETS = 2 * PIT_CTDB_MAX_OFFSET + 1,
    PIT_CTDB_MAX_SYNDROMES = 16,
};

/* The first run of audio tracks. The span is all its whole rows but the first and the last. */
typedef struct {
    int first, n_tracks;            /* `first` is a position on the disc */
    int starts[PIT_MAX_TRACKS + 1]; /* the LBA of each INDEX 01, and then of the audio's end */
    int rows;                       /* of the span */
} PitCtdbLayout;

/* Each INDEX 01, with "-" before a data track's, and the lead-out: "0:11413:-36424:55220". */
char *pit_ctdb_format_toc(const PitDisc *disc);

/* These return FALSE if there is no span. */
gboolean pit_ctdb_layout_from_toc(const char *toc, PitCtdbLayout *layout);
gboolean pit_ctdb_layout_from_disc(const PitDisc *disc, PitCtdbLayout *layout);

static inline int pit_ctdb_count_sectors(const PitCtdbLayout *layout)
{
    return layout->starts[layout->n_tracks] - layout->starts[0];
}

/* Whether all of a sector lies in the span, once that is moved by `offset`. */
gboolean pit_ctdb_covers(const PitCtdbLayout *layout, int offset, int lba);
