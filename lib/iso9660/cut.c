#include "iso9660/cut.h"

#include "iso9660/block.h"
#include "iso9660/owners.h"

/* Dumpers leave out a postgap, and mastering tools count the next pregap in. */
#define GAPS (2 * PIT_PREGAP_SECTORS)

gint64 pit_iso_find_missing(const PitDisc *disc, const PitIsoEntry *entry)
{
    for (PitIsoRun run = { 0 }; pit_iso_next_run(entry, &run);) {
        for (gint64 lba = run.lba; !run.is_hole && lba < run.lba + pit_iso_sectors(run.size);) {
            const PitTrack *track = pit_iso_track_at(disc, lba);

            /* A GDI's file that is cut short leaves a longer gap before the next track. */
            if (!track || track->mode == PIT_TRACK_AUDIO ||
                (disc->medium == &pit_medium_gd_rom && lba < track->index[1]))
                return lba;
            lba = track->end;
        }
    }
    return -1;
}

/* Without the mark, it must be much like a track. A sheet may have left out the gaps before it. */
gboolean pit_iso_stands_for_audio(const PitDisc *disc, const PitIsoEntry *entry)
{
    const PitTrack *first = pit_iso_track_at(disc, entry->lba);

    if (entry->is_folder || (first && first->mode != PIT_TRACK_AUDIO))
        return FALSE;
    for (int i = 0; i < disc->n_tracks; i++) {
        const PitTrack *track = &disc->tracks[i];
        const int length = track->end - track->index[1];

        if (track->mode == PIT_TRACK_AUDIO && entry->lba >= (gint64)track->index[0] &&
            entry->lba - (gint64)track->index[1] <= i * (gint64)PIT_PREGAP_SECTORS &&
            (entry->lba == (gint64)track->index[1] || pit_iso_sectors(entry->size) >= length / 2))
            return TRUE;
    }
    return entry->is_audio;
}

/* Of the data tracks that follow on from the volume's. */
static int find_end_of_data(const PitDisc *disc)
{
    const PitTrack *track = pit_iso_find_track(disc);

    while (track + 1 < disc->tracks + disc->n_tracks && track[1].mode != PIT_TRACK_AUDIO &&
           disc->medium != &pit_medium_gd_rom)
        track++;
    return track->end;
}

static gint64 end_of(const PitIsoEntry *entry)
{
    gint64 end = entry->lba;

    if (!entry->extents)
        return entry->content ? end : end + pit_iso_sectors(entry->size);
    for (guint i = 0; i < entry->extents->len; i++) {
        const PitIsoExtent *extent = &g_array_index(entry->extents, PitIsoExtent, i);

        end = MAX(end, extent->is_hole ? 0 : (gint64)extent->lba + pit_iso_sectors(extent->size));
    }
    return end;
}

/* Copy protection makes up files that reach far outside the volume, so those do not count. But a
 * later session's volume may count from its own start, and a Video CD's covers only one track. */
static gint64 find_reach(const PitDisc *disc, const PitIsoVolume *volume, const GPtrArray *entries,
                         gint64 stated_end)
{
    for (guint i = 0; i < entries->len; i++) {
        const PitIsoEntry *entry = entries->pdata[i];
        const PitTrack *track = pit_iso_track_at(disc, entry->lba);

        if (entry->size > 0 && entry->lba >= stated_end && track && track->mode != PIT_TRACK_AUDIO)
            return disc->medium->lba_limit;
    }

    const PitIsoTree *displaced = pit_iso_volume_find_displaced(volume);
    return stated_end + MAX(volume->track->index[1], displaced ? (gint64)displaced->origin : 0);
}

/* Moves `*end` up to the end of the last. Returns whether a file stands for audio. */
static gboolean name_cut_files(const PitDisc *disc, const PitIsoVolume *volume, gint64 *end,
                               PitFinding *cut)
{
    g_autoptr(GPtrArray) entries = pit_iso_volume_list(volume);
    const gint64 reach = find_reach(disc, volume, entries, *end);
    gboolean has_audio = FALSE;

    for (guint i = 0; i < entries->len; i++) {
        const PitIsoEntry *entry = entries->pdata[i];

        if (pit_iso_stands_for_audio(disc, entry)) {
            has_audio = TRUE;
        } else if (end_of(entry) > cut->lba && end_of(entry) <= reach && !entry->link &&
                   pit_iso_find_missing(disc, entry) >= 0) {
            pit_finding_add_file(cut, pit_iso_entry_label(entry));
            *end = MAX(*end, end_of(entry));
        }
    }
    return has_audio;
}

/* As a data track does that has been parted from the audio which its volume takes in. */
static gboolean ends_in_postgap(PitReader *reader, const PitIsoVolume *volume, int end)
{
    g_autoptr(PitIsoOwners) owners = pit_iso_owners_new(volume, reader->disc);
    guint8 block[PIT_USER_DATA_SIZE] = { 0 };

    return pit_iso_is_unused(owners, end - 1) &&
           pit_iso_read_block(reader, (guint32)end - 1, block, NULL) &&
           pit_all_zero(block, sizeof block);
}

void pit_iso_find_cut(PitReader *reader, const PitIsoVolume *volume, GArray *findings)
{
    const PitDisc *disc = reader->disc;
    const int lead_out = pit_disc_lead_out(disc);
    gint64 end = pit_iso_stated_end(reader);

    if (!end && !pit_iso_has_only_udf(reader))
        return;
    /* The folders may lie anywhere, and are not worth unpacking an archive again for a volume
     * that is all there. */
    if (reader->is_sequential && !volume && end &&
        (end <= find_end_of_data(disc) || end == lead_out))
        return;

    g_autoptr(PitIsoVolume) own = volume ? NULL : pit_iso_volume_salvage(reader);
    volume = volume ? volume : own;
    if (!volume)
        return;

    PitFinding cut = { PIT_FAULT_TRUNCATED, find_end_of_data(disc), .files = NULL };
    const gboolean names_audio = name_cut_files(disc, volume, &end, &cut);
    const gboolean is_data_alone = cut.lba == lead_out;
    if (end <= cut.lba)
        return;
    /* Where the folders themselves are gone, nothing says that the rest held no file. */
    if (!cut.files && (volume->is_whole || !is_data_alone)) {
        if (end <= lead_out + GAPS + (disc->n_tracks - 1) * PIT_PREGAP_SECTORS ||
            (is_data_alone && (names_audio || ends_in_postgap(reader, volume, lead_out))))
            return;
        cut.lba = lead_out;
    }
    cut.count = (int)MAX(MIN(end, disc->medium->lba_limit) - cut.lba, 1);
    g_array_append_val(findings, cut);
}
