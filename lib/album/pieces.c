#include "album/pieces.h"

GArray *pit_cut_into_pieces(const PitDisc *disc)
{
    GArray *pieces = g_array_new(FALSE, FALSE, sizeof(PitPiece));

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        const gboolean is_first = track == disc->tracks;
        const int pregap = track->index[1] - track->index[0];

        if (track->mode != PIT_TRACK_AUDIO)
            continue;
        if (!is_first && track[-1].mode == PIT_TRACK_AUDIO && track[-1].session == track->session)
            g_array_index(pieces, PitPiece, pieces->len - 1).count += pregap;
        else if (pregap > 0)
            g_array_append_vals(pieces,
                                &(PitPiece){ is_first ? PIT_PIECE_HIDDEN : PIT_PIECE_GAP, track,
                                             track->index[0], pregap },
                                1);
        g_array_append_vals(
            pieces,
            &(PitPiece){ PIT_PIECE_TRACK, track, track->index[1], track->end - track->index[1] },
            1);
    }
    return pieces;
}
