#include "image/chd/chd.h"

#include "base/bytes.h"
#include "base/error.h"
#include "cd/sector.h"
#include "cd/subchannel.h"
#include "image/chd/extras.h"
#include "image/chd/hunk_writer.h"
#include "image/chd/layout.h"
#include "image/chd/parent.h"

/* A CD's are as chdman's, which emulators are tuned for. A DVD's are of one sector, since MAME and
 * RetroArch take no others, and PPSSPP advises it. */
#define CD_HUNK_FRAMES 8

typedef struct {
    PitWriter writer;
    PitChdTracks table;
    PitChdHunkWriter *hunks;
    gboolean ends_in_data[PIT_MAX_TRACKS];
    gboolean may_mislead; /* a reader could take the frames to say more than the table does */
    PitChdAnnex annex;
    int stretch; /* that `notes` are about */
    gboolean has_notes;
    PitChdNotes notes;
    guint8 generated[PIT_BATCH_SECTORS][PIT_SUBCHANNEL_SIZE];
} ChdWriter;

gboolean pit_chd_check_codecs(const char *list, GError **error)
{
    return pit_chd_choose_codecs(&(PitChdCodecs){ 0 }, list, PIT_CHD_FRAME_SIZE, error);
}

static void plan_tracks(ChdWriter *chd, const PitChdOptions *options)
{
    PitWriter *writer = &chd->writer;

    pit_chd_tracks_plan(&chd->table, writer->disc, writer->request->layouts);
    for (PitChdTrack *entry = chd->table.tracks; entry < chd->table.tracks + chd->table.count;
         entry++) {
        entry->layout.has_subcode |= options->subcode && writer->disc->medium->is_raw;
        writer->keeps_subchannel[entry->mode == PIT_TRACK_AUDIO] |= entry->layout.has_subcode;
        chd->may_mislead |= entry->layout.has_subcode;
    }
}

/* The option may have been given only to read the source, by someone who expects a whole file. */
static void warn_if_apart(PitWriter *writer, const char *parent)
{
    g_autofree char *ours = g_path_get_dirname(writer->path), *theirs = g_path_get_dirname(parent);

    if (!pit_same_file(ours, theirs))
        pit_writer_warn(
            writer, "is a child of %s, which is in another folder; it cannot be read without that",
            parent);
}

/* A folder only says where the source's parents are. */
static gboolean survey_parent(PitWriter *writer, PitChdHeader *header, PitChdFinder **parent,
                              GError **error)
{
    const PitOpenOptions *options = pit_options_get(writer->request->options, &pit_image_options);
    g_autoptr(GPtrArray) paths = g_ptr_array_new_null_terminated(1, g_free, TRUE);

    if (!options->parent || g_file_test(options->parent, G_FILE_TEST_IS_DIR))
        return TRUE;
    *parent = pit_chd_survey_parent(options->parent, header, paths, writer->request->cancel, error);
    if (!*parent || !pit_check_not_an_input(writer->path, (const char *const *)paths->pdata, error))
        return FALSE;
    warn_if_apart(writer, options->parent);
    return TRUE;
}

static gboolean start(PitWriter *writer, GError **error)
{
    ChdWriter *chd = (ChdWriter *)writer;
    const PitChdOptions *options = pit_options_get(writer->request->options, &pit_chd_options);
    g_autoptr(PitChdFinder) parent = NULL;
    PitChdCodecs codecs;

    writer->keeps_notes = TRUE;
    pit_chd_annex_init(&chd->annex);
    plan_tracks(chd, options);

    const guint32 unit_size = (guint32)pit_chd_unit_size(&chd->table);
    PitChdHeader header = { .size = (guint64)chd->table.tracks[chd->table.count - 1].end_frame *
                                    unit_size,
                            .hunk_size = (guint32)options->hunk_size,
                            .unit_size = unit_size };
    if (header.hunk_size && !pit_chd_is_hunk_size(header.hunk_size, unit_size))
        return PIT_FAIL(error, ARGUMENT, "%s: the hunk size must be a multiple of %u, not %u",
                        writer->path, unit_size, header.hunk_size);

    PitFile *file = pit_writer_create(writer, NULL, error);
    if (!file || !pit_chd_choose_codecs(&codecs, options->codecs, unit_size, error) ||
        !survey_parent(writer, &header, &parent, error))
        return FALSE;
    if (!header.hunk_size)
        header.hunk_size = unit_size * (chd->table.medium->is_raw ? CD_HUNK_FRAMES : 1);
    chd->hunks = pit_chd_hunk_writer_new(file, &header, &codecs, g_steal_pointer(&parent), error);
    return chd->hunks != NULL;
}

static void end_stretch(ChdWriter *chd)
{
    if (!chd->has_notes)
        return;
    pit_chd_annex_add_notes(&chd->annex, chd->stretch, &chd->notes);
    memset(&chd->notes, 0, sizeof chd->notes);
    chd->has_notes = FALSE;
}

/* Notes where the sector differs from what a reader would make of the frames alone. */
static void take_notes(ChdWriter *chd, const PitSectors *one, PitStorage storage,
                       const guint8 *implied_subchannel)
{
    const PitMedium *medium = chd->writer.disc->medium;
    const PitStatus implied = storage == PIT_STORED_RAW ? PIT_STATUS_GOOD : PIT_STATUS_GENERATED;
    const int place = one->lba % PIT_CHD_STRETCH;

    if (one->lba / PIT_CHD_STRETCH != chd->stretch) {
        end_stretch(chd);
        chd->stretch = one->lba / PIT_CHD_STRETCH;
    }
    if (pit_medium_status(medium, one->status[0]) != pit_medium_status(medium, implied)) {
        chd->notes.status[place] = one->status[0] + 1;
        chd->has_notes = TRUE;
    }
    if (medium->is_raw && memcmp(one->subchannel, implied_subchannel, PIT_SUBCHANNEL_SIZE) != 0) {
        for (int k = 0; k < PIT_SUBCHANNEL_SIZE; k++)
            chd->notes.subchannel_xor[place][k] = one->subchannel[0][k] ^ implied_subchannel[k];
        chd->has_notes = TRUE;
    }
}

static gboolean end_entry(ChdWriter *chd, const PitChdTrack *entry, GError **error)
{
    static const guint8 zeros[PIT_CHD_FRAME_SIZE];

    for (int frame = entry->first_frame + pit_chd_count_stored(entry); frame < entry->end_frame;
         frame++) {
        if (!pit_chd_hunk_writer_add(chd->hunks, zeros, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean add_frame(ChdWriter *chd, const PitChdTrack *entry, const PitSectors *one,
                          GError **error)
{
    const gsize size = pit_storage_size(entry->layout.storage);
    const guint8 *sector = one->data[0];
    guint8 frame[PIT_CHD_FRAME_SIZE];

    memcpy(frame, sector + pit_storage_offset(entry->layout.storage), size);
    memset(frame + size, 0, sizeof frame - size);
    chd->ends_in_data[entry - chd->table.tracks] =
        entry->layout.storage != PIT_STORED_RAW || pit_sector_has_sync(frame);
    chd->may_mislead |= one->lba == entry->lba && entry > chd->table.tracks &&
                        chd->table.medium == &pit_medium_cd && entry->mode != PIT_TRACK_AUDIO &&
                        (entry->layout.storage != PIT_STORED_RAW ||
                         (pit_sector_has_sync(frame) && !pit_sector_has_address(frame, one->lba)));
    if (entry->mode == PIT_TRACK_AUDIO)
        pit_swap_pairs(frame, PIT_SECTOR_SIZE);
    if (entry->layout.has_subcode)
        pit_subchannel_interleave(one->subchannel[0], frame + size);
    return pit_chd_hunk_writer_add(chd->hunks, frame, error) &&
           (one->lba + 1 < entry->lba + pit_chd_count_stored(entry) ||
            end_entry(chd, entry, error));
}

/* NULL for a sector of a gap that is left out. A GD-ROM's pregap goes with the track before. */
static const PitChdTrack *find_entry(const PitChdTracks *table, int position, int lba)
{
    const PitChdTrack *entry = &table->tracks[position];

    if (position > 0 && lba < entry->lba)
        entry--;
    return lba >= entry->lba && lba - entry->lba < pit_chd_count_stored(entry) ? entry : NULL;
}

static gboolean write_sectors(PitWriter *writer, const PitTrack *track, const PitSectors *sectors,
                              GError **error)
{
    ChdWriter *chd = (ChdWriter *)writer;
    const gboolean is_raw = writer->disc->medium->is_raw;

    if (is_raw)
        pit_subchannel_generate(writer->disc, sectors->lba, sectors->count, chd->generated[0]);
    for (int i = 0; i < sectors->count; i++) {
        const PitSectors one = pit_sectors_slice(sectors, sectors->lba + i, 1);
        const PitChdTrack *entry =
            find_entry(&chd->table, (int)(track - writer->disc->tracks), one.lba);
        const PitStorage storage = entry ? entry->layout.storage : PIT_STORED_GAP;

        if (is_raw && !pit_writer_check_storage(writer, &one, storage, error))
            return FALSE;
        take_notes(chd, &one, storage,
                   entry && entry->layout.has_subcode ? one.subchannel[0] : chd->generated[i]);
        if (entry && !add_frame(chd, entry, &one, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean finish(PitWriter *writer, GError **error)
{
    ChdWriter *chd = (ChdWriter *)writer;
    g_autoptr(GArray) metadata = pit_chd_metadata_new();
    g_autoptr(GBytes) annex = NULL;

    end_stretch(chd);
    if (chd->annex.directory->len > 0 || chd->may_mislead ||
        !pit_chd_tracks_say_all(&chd->table, chd->ends_in_data, writer->disc))
        annex = pit_chd_annex_finish(&chd->annex, writer->disc);
    pit_chd_tracks_write(&chd->table, metadata);
    return pit_chd_hunk_writer_finish(chd->hunks, metadata, annex, error);
}

static void finalize(PitWriter *writer)
{
    ChdWriter *chd = (ChdWriter *)writer;

    g_clear_pointer(&chd->hunks, pit_chd_hunk_writer_free);
    pit_chd_annex_clear(&chd->annex);
}

const PitWriterClass pit_chd_writer = {
    .name = "CHD",
    .description = PIT_CHD_DESCRIPTION,
    .size = sizeof(ChdWriter),
    .options = &pit_chd_options,
    .holds = pit_holds_any_medium,
    .start = start,
    .write = write_sectors,
    .finish = finish,
    .finalize = finalize,
};
