#include "cd/disc_id.h"

#include <discid/discid.h>

/* Hashes the tracks up to `last`, taking the disc to end at `lead_out`. */
static DiscId *identify(const PitDisc *disc, const PitTrack *last, int lead_out)
{
    int offsets[PIT_MAX_TRACKS + 1] = { lead_out + PIT_PREGAP_SECTORS };
    DiscId *id = discid_new();

    for (const PitTrack *track = disc->tracks; track <= last; track++)
        offsets[track->number] = track->index[1] + PIT_PREGAP_SECTORS;
    if (discid_put(id, disc->tracks[0].number, last->number, offsets))
        return id;
    discid_free(id);
    return NULL;
}

/* MusicBrainz leaves out the data after the audio, and a session gap before it. */
gboolean pit_disc_get_musicbrainz_id(const PitDisc *disc, PitDiscId *id)
{
    const PitTrack *final = &disc->tracks[disc->n_tracks - 1], *last = final;
    const int gap = pit_lead_out_sectors(0) + PIT_SESSION_HEAD_SECTORS;

    while (last > disc->tracks && last->mode != PIT_TRACK_AUDIO)
        last--;

    DiscId *found = identify(disc, last, last == final ? last->end : last[1].index[1] - gap);
    if (!found)
        return FALSE;
    *id = (PitDiscId){ g_strdup(discid_get_id(found)), g_strdup(discid_get_toc_string(found)),
                       last->number };
    discid_free(found);
    return TRUE;
}

gboolean pit_disc_get_cddb_id(const PitDisc *disc, PitDiscId *id)
{
    const PitTrack *last = &disc->tracks[disc->n_tracks - 1];
    DiscId *found = identify(disc, last, pit_disc_lead_out(disc));

    if (!found)
        return FALSE;

    GString *toc = g_string_new(NULL);
    g_string_printf(toc, "%s %d", discid_get_freedb_id(found), disc->n_tracks);
    for (int i = 0; i < disc->n_tracks; i++)
        g_string_append_printf(toc, " %d", disc->tracks[i].index[1] + PIT_PREGAP_SECTORS);
    g_string_append_printf(toc, " %d", discid_get_sectors(found) / PIT_SECTORS_PER_SECOND);
    *id = (PitDiscId){ g_strdup(discid_get_freedb_id(found)), g_string_free(toc, FALSE),
                       last->number };
    discid_free(found);
    return TRUE;
}

void pit_disc_id_clear(PitDiscId *id)
{
    g_clear_pointer(&id->id, g_free);
    g_clear_pointer(&id->toc, g_free);
}
