/* A TOC file as it was written, before any file is opened. cdrdao(1) has the grammar. */
#pragma once

#include "image/cdrdao/titles.h"
#include "image/fragments.h"

/* A track is its pieces joined. They need not be whole sectors. */
typedef struct {
    char *name;        /* NULL for zeros */
    PitTrackMode mode; /* of the zeros */
    gboolean swaps;
    guint64 offset;      /* bytes before the file's content */
    guint64 start, size; /* bytes in that content; a size of 0 is the rest */
    int line;
} PitCdrdaoPiece;

/* A place in a track: so many sectors in, or with a negative count, after so many pieces. */
typedef struct {
    int sectors;
    guint pieces;
} PitCdrdaoMark;

typedef struct {
    PitFragment type; /* its mode, storage and subchannel */
    guint8 flags;
    char isrc[PIT_ISRC_LENGTH + 1];
    GArray *pieces;
    PitCdrdaoMark start, end; /* of index 1, and of a postgap or else zeros */
    int n_indexes;
    int indexes[PIT_MAX_INDEX]; /* the further ones, counted from index 1 */
    int line;
} PitCdrdaoTrack;

typedef struct {
    guint8 session_format;
    char catalog[PIT_CATALOG_LENGTH + 1];
    PitCdrdaoTitles titles;
    int first_number, n_tracks;
    PitCdrdaoTrack tracks[PIT_MAX_TRACKS];
} PitCdrdaoSheet;

/* Warnings go to `reader`. Errors start with "line N: ". */
PitCdrdaoSheet *pit_cdrdao_sheet_parse(char *const *lines, const PitReader *reader, GError **error);
void pit_cdrdao_sheet_free(PitCdrdaoSheet *sheet);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitCdrdaoSheet, pit_cdrdao_sheet_free)
