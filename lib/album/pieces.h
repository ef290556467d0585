/* How a disc's audio is cut into files. */
#pragma once

#include "cd/disc.h"

typedef enum {
    PIT_PIECE_TRACK,  /* from index 1 to the next track's, so a pregap ends the file before */
    PIT_PIECE_HIDDEN, /* the pregap of the disc's first track */
    PIT_PIECE_GAP,    /* any other pregap that no audio comes before */
} PitPieceKind;

typedef struct {
    PitPieceKind kind;
    const PitTrack *track;
    int lba, count;
} PitPiece;

/* An array of PitPiece, which together are all of the audio tracks. */
GArray *pit_cut_into_pieces(const PitDisc *disc);

/* That of its file: 0 for hidden audio. */
static inline int pit_piece_number(const PitPiece *piece)
{
    return piece->kind == PIT_PIECE_HIDDEN ? 0 : piece->track->number;
}
