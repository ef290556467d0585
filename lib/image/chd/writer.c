#include "image/chd/chd.h"

#include "base/bytes.h"
#include "base/error.h"
#include "cd/sector.h"
#include "cd/subchannel.h"
#include "image/chd/extras.h"
#include "image/chd/hunk_writer.h"
#include "image/chd/tracks.h"

typedef struct {
    PitWriter writer;
    PitChdTracks table;
    PitChdHunkWriter *hunks;
    PitChdExtras extras;
    int stretch; /* that `notes` are about */
    PitChdNotes notes;
} ChdWriter;

gboolean pit_chd_check_codecs(const char *list, GError **error)
{
    return pit_chd_choose_codecs(&(PitChdCodecs){ 0 }, list, error);
}

static gboolean start(PitWriter *writer, GError **error)
{
    ChdWriter *chd = (ChdWriter *)writer;
    const PitChdOptions *options = pit_options_get(writer->request->options, &pit_chd_options);
    PitChdCodecs codecs;

    if (!pit_chd_choose_codecs(&codecs, options->codecs, error))
        return FALSE;
    writer->keeps_notes = TRUE;
    chd->extras.disc = pit_disc_ref(writer->disc);
    pit_chd_tracks_plan(&chd->table, writer->disc, writer->request->layouts);
    for (PitChdTrack *entry = chd->table.tracks; entry < chd->table.tracks + chd->table.count;
         entry++) {
        entry->layout.has_subcode |= options->subcode;
        writer->keeps_subchannel[entry->mode == PIT_TRACK_AUDIO] |= entry->layout.has_subcode;
    }
    PitFile *file = pit_writer_create(writer, NULL, error);
    chd->hunks = file ? pit_chd_hunk_writer_new(file, &codecs, error) : NULL;
    return chd->hunks != NULL;
}

static void end_stretch(ChdWriter *chd)
{
    pit_chd_extras_set_notes(&chd->extras, chd->stretch, &chd->notes);
    memset(&chd->notes, 0, sizeof chd->notes);
}

/* Notes where sector `i` differs from what a reader would make of the frames alone. */
static void take_notes(ChdWriter *chd, const PitSectors *sectors, int i, PitStorage storage,
                       const guint8 *implied_subchannel)
{
    const int lba = sectors->lba + i, place = lba % PIT_CHD_STRETCH;

    if (lba / PIT_CHD_STRETCH != chd->stretch) {
        end_stretch(chd);
        chd->stretch = lba / PIT_CHD_STRETCH;
    }
    if (sectors->status[i] != (storage == PIT_STORED_RAW ? PIT_STATUS_GOOD : PIT_STATUS_GENERATED))
        chd->notes.status[place] = sectors->status[i] + 1;
    for (int k = 0; k < PIT_SUBCHANNEL_SIZE; k++)
        chd->notes.subchannel_xor[place][k] = sectors->subchannel[i][k] ^ implied_subchannel[k];
}

static gboolean can_rebuild(const guint8 *sector, int lba, PitTrackMode mode, PitStorage storage)
{
    guint8 rebuilt[PIT_SECTOR_SIZE];

    if (storage == PIT_STORED_GAP)
        pit_sector_make_empty(rebuilt, lba, mode);
    else
        pit_storage_rebuild(storage, sector + pit_storage_offset(storage), lba, rebuilt);
    return memcmp(sector, rebuilt, sizeof rebuilt) == 0;
}

static gboolean add_frame(ChdWriter *chd, const PitChdTrack *entry, const guint8 *sector,
                          const guint8 *subchannel, GError **error)
{
    const gsize size = pit_storage_size(entry->layout.storage);
    guint8 frame[PIT_CHD_FRAME_SIZE];

    memcpy(frame, sector + pit_storage_offset(entry->layout.storage), size);
    memset(frame + size, 0, sizeof frame - size);
    if (entry->mode == PIT_TRACK_AUDIO)
        pit_swap_pairs(frame, PIT_SECTOR_SIZE);
    if (entry->layout.has_subcode)
        pit_subchannel_interleave(subchannel, frame + size);
    return pit_chd_hunk_writer_add(chd->hunks, frame, error);
}

static gboolean pad_track(ChdWriter *chd, const PitChdTrack *entry, GError **error)
{
    static const guint8 zeros[PIT_CHD_FRAME_SIZE];

    for (int frame = entry->first_frame + entry->frames; frame < pit_chd_track_end(entry);
         frame++) {
        if (!pit_chd_hunk_writer_add(chd->hunks, zeros, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean write_sectors(PitWriter *writer, const PitTrack *track, const PitSectors *sectors,
                              GError **error)
{
    ChdWriter *chd = (ChdWriter *)writer;
    const PitChdTrack *entry = &chd->table.tracks[track - writer->disc->tracks];
    guint8 generated[PIT_BATCH_SECTORS][PIT_SUBCHANNEL_SIZE];

    pit_subchannel_generate(writer->disc, sectors->lba, sectors->count, generated[0]);
    for (int i = 0, lba = sectors->lba; i < sectors->count; i++, lba++) {
        const gboolean has_frame = pit_chd_frame_of(entry, track, lba) >= 0;
        const PitStorage storage = has_frame ? entry->layout.storage : PIT_STORED_GAP;

        if (storage != PIT_STORED_RAW && !pit_status_is_damage(sectors->status[i]) &&
            !can_rebuild(sectors->data[i], lba, track->mode, storage))
            return PIT_FAIL(error, UNSUPPORTED,
                            "%s: LBA %d has changed in bytes that the source does not store; "
                            "write a raw image first",
                            writer->path, lba);
        take_notes(chd, sectors, i, storage,
                   has_frame && entry->layout.has_subcode ? sectors->subchannel[i] : generated[i]);
        if (has_frame && !add_frame(chd, entry, sectors->data[i], sectors->subchannel[i], error))
            return FALSE;
    }
    return sectors->lba + sectors->count < track->end || pad_track(chd, entry, error);
}

static gboolean finish(PitWriter *writer, GError **error)
{
    ChdWriter *chd = (ChdWriter *)writer;
    g_autoptr(GArray) metadata = pit_chd_metadata_new();

    end_stretch(chd);
    pit_chd_tracks_write(&chd->table, metadata);
    pit_chd_extras_write(&chd->extras, metadata);
    return pit_chd_hunk_writer_finish(chd->hunks, metadata, error);
}

static void finalize(PitWriter *writer)
{
    ChdWriter *chd = (ChdWriter *)writer;

    g_clear_pointer(&chd->hunks, pit_chd_hunk_writer_free);
    pit_chd_extras_clear(&chd->extras);
}

const PitWriterClass pit_chd_writer = {
    .name = "CHD",
    .description = PIT_CHD_DESCRIPTION,
    .size = sizeof(ChdWriter),
    .options = &pit_chd_options,
    .start = start,
    .write = write_sectors,
    .finish = finish,
    .finalize = finalize,
};
