/* The full TOC: 11-byte rows, in binary, as MMC's READ TOC format 2 gives them. */
#pragma once

#include "cd/disc.h"

enum {
    PIT_TOC_ROW_SIZE = 11,
    PIT_TOC_MAX_ROWS = 2048,

    /* A row's fields. */
    PIT_TOC_SESSION = 0,
    PIT_TOC_ADR_CONTROL = 1,
    PIT_TOC_POINT = 3,
    PIT_TOC_MSF = 4,
    PIT_TOC_PMSF = 8,

    PIT_POINT_FIRST_TRACK = 0xa0,
    PIT_POINT_LAST_TRACK = 0xa1,
    PIT_POINT_LEAD_OUT = 0xa2,
};

static inline gboolean pit_toc_row_is_track(const guint8 *row)
{
    return row[PIT_TOC_ADR_CONTROL] >> 4 == 1 && row[PIT_TOC_POINT] >= 1 &&
           row[PIT_TOC_POINT] <= PIT_MAX_TRACKS;
}

/* Builds a finished disc from rows in any order, and keeps them. The TOC knows no pregaps, and
 * gives a data track's mode only as a guess. */
PitDisc *pit_disc_from_toc(const guint8 *rows, gsize count, GError **error);
/* Makes the rows that the disc came with agree with its tracks' kinds and its lead-outs. */
void pit_disc_mend_toc(PitDisc *disc);
/* The rows that the disc came with, or else rows made from its tracks. */
GBytes *pit_disc_to_toc(const PitDisc *disc);
/* Rows made from the tracks, in the usual order, and in each session any further rows that the disc
 * came with. */
GBytes *pit_disc_to_tidy_toc(const PitDisc *disc);
