#include "image/cue/writer.h"

#include <string.h>

#include "base/error.h"
#include "cd/sector.h"
#include "image/cue/sheet_writer.h"

typedef struct {
    PitWriter writer;
    PitCueOptions options;
    PitFile *sheet, *cd_text_file;
    PitCuePlacement placements[PIT_MAX_TRACKS], *current;
    int count;
    gboolean merged;
    PitSheetTest test;
    gconstpointer test_data;
    PitSoundWriter *sound;
    guint8 trimmed[PIT_BATCH_SECTORS * PIT_MODE2_SIZE];
} CueWriter;

/* libmirage takes a session to end where its file does, and then cuts the gap between sessions
 * out of the next track that shares a file. So only the first session's tracks are merged. */
static gboolean is_merged(const CueWriter *cue, const PitTrack *track)
{
    return cue->merged && (track->session == 0 || cue->count < cue->writer.disc->n_tracks);
}

static gboolean place_track(CueWriter *cue, PitCuePlacement *placement, GError **error)
{
    static const char *const extensions[] = { ".bin", ".wav", ".flac" };
    PitWriter *writer = &cue->writer;
    const PitAudioFormat format =
        placement->track->mode == PIT_TRACK_AUDIO ? cue->options.audio_format : PIT_AUDIO_BIN;
    const gboolean merged = is_merged(cue, placement->track);
    g_autofree char *ending =
        merged || writer->disc->n_tracks == 1
            ? g_strdup(extensions[format])
            : g_strdup_printf(" (Track %0*d)%s", pit_disc_get_last_track(writer->disc) > 9 ? 2 : 1,
                              placement->track->number, extensions[format]);

    placement->is_sound_file = format != PIT_AUDIO_BIN;
    placement->file = merged && placement > cue->placements
                          ? placement[-1].file
                          : pit_writer_create(writer, ending, error);
    return placement->file != NULL;
}

static gboolean start(PitWriter *writer, GError **error)
{
    CueWriter *cue = (CueWriter *)writer;
    const PitDisc *disc = writer->disc;
    int audio_tracks = 0;

    cue->options =
        *(const PitCueOptions *)pit_options_get(writer->request->options, &pit_cue_options);
    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        if (writer->tracks.has[track->number]) {
            cue->placements[cue->count++].track = track;
            audio_tracks += track->mode == PIT_TRACK_AUDIO;
        }
    }
    if (disc->medium == &pit_medium_gd_rom && disc->n_sessions > 1 &&
        disc->sessions[1].start != PIT_HIGH_DENSITY_LBA)
        return PIT_FAIL(
            error, UNSUPPORTED,
            "%s: CUE cannot hold a high-density area that starts at LBA %d; GDI and CHD can",
            writer->path, disc->sessions[1].start);
    /* A sound file cannot take data tracks too. Other programs know a GD-ROM's sheet only with a
     * file for each track. */
    cue->merged = cue->options.merge_tracks && disc->medium == &pit_medium_cd &&
                  (cue->options.audio_format == PIT_AUDIO_BIN || audio_tracks % cue->count == 0);
    writer->strips_data = cue->options.trim_data_tracks;
    pit_writer_warn_of_metadata(writer, PIT_LOSES_INCREMENTAL);
    cue->current = cue->placements;
    cue->sheet = pit_writer_create(writer, NULL, error);
    if (!cue->sheet)
        return FALSE;
    pit_writer_make_stem_quotable(writer);
    for (int i = 0; i < cue->count; i++) {
        if (!place_track(cue, &cue->placements[i], error))
            return FALSE;
    }
    if (!pit_cue_needs_cd_text_file(disc))
        return TRUE;
    if (cue->count < disc->n_tracks) {
        pit_writer_warn(writer,
                        "of the CD-Text, only the first language's titles and names are kept");
        return TRUE;
    }
    cue->cd_text_file = pit_writer_create(writer, ".cdt", error);
    return cue->cd_text_file &&
           pit_file_append(cue->cd_text_file, g_bytes_get_data(disc->cd_text, NULL),
                           g_bytes_get_size(disc->cd_text), error);
}

static gboolean close_sound(CueWriter *cue, GError **error)
{
    return !cue->sound || pit_sound_writer_close(g_steal_pointer(&cue->sound), error);
}

/* A pregap that the source image did not store stays a PREGAP line. Redump's layout stores all. */
static PitSectors skip_unstored_pregap(CueWriter *cue, const PitSectors *sectors)
{
    PitCuePlacement *placement = cue->current;
    const PitTrack *track = placement->track;
    int lba = sectors->lba;

    while (cue->merged && !cue->writer.disc->origin.drive[0] &&
           lba < MIN(track->index[1], sectors->lba + sectors->count) &&
           lba == track->index[0] + placement->unstored_pregap &&
           sectors->status[lba - sectors->lba] == PIT_STATUS_GENERATED) {
        guint8 empty[PIT_SECTOR_SIZE];

        pit_sector_make_empty(empty, lba, track->mode);
        if (memcmp(empty, sectors->data[lba - sectors->lba], sizeof empty) != 0)
            break;
        placement->unstored_pregap++;
        lba++;
    }
    return pit_sectors_within(sectors, lba, G_MAXINT);
}

/* Mode 2 keeps all but its header, since its two forms differ in size. Returns the sector size. */
static gsize trim(CueWriter *cue, const PitTrack *track, const PitSectors *sectors)
{
    for (int lba = MAX(sectors->lba, track->index[1]); lba < sectors->lba + sectors->count; lba++) {
        if (pit_audit_fault(cue->writer.audit, lba) == PIT_FAULT_OTHER_MODE &&
            sectors->data[lba - sectors->lba][PIT_MODE_OFFSET] ==
                (track->mode == PIT_TRACK_MODE1 ? 2 : 1))
            pit_ranges_add(cue->writer.data_losses.modes, lba, PIT_STATUS_GOOD);
    }
    if (track->mode == PIT_TRACK_MODE1) {
        pit_extract_user_data(cue->writer.audit, sectors, track->mode, cue->trimmed,
                              &cue->writer.data_losses);
        return PIT_USER_DATA_SIZE;
    }
    for (int i = 0; i < sectors->count; i++) {
        guint8 header[PIT_SECTOR_SIZE];

        pit_sector_frame(header, sectors->lba + i, PIT_SECTOR_FORM1);
        if (!pit_fault_is_damage(pit_audit_fault(cue->writer.audit, sectors->lba + i)) &&
            memcmp(header, sectors->data[i], PIT_HEADER_END) != 0)
            pit_ranges_add(cue->writer.data_losses.headers, sectors->lba + i, PIT_STATUS_GOOD);
        memcpy(cue->trimmed + (gsize)i * PIT_MODE2_SIZE, sectors->data[i] + PIT_HEADER_END,
               PIT_MODE2_SIZE);
    }
    return PIT_MODE2_SIZE;
}

static gboolean write_sectors(PitWriter *writer, const PitTrack *track, const PitSectors *given,
                              GError **error)
{
    CueWriter *cue = (CueWriter *)writer;

    if (cue->current->track != track) {
        cue->current++;
        if (!is_merged(cue, track) && !close_sound(cue, error))
            return FALSE;
    }
    const PitSectors sectors = skip_unstored_pregap(cue, given);
    PitFile *file = cue->current->file;

    if (cue->current->is_sound_file) {
        if (!cue->sound)
            cue->sound = pit_sound_writer_new(file, cue->options.audio_format, error);
        return cue->sound && pit_sound_writer_add(cue->sound, &sectors, error);
    }
    if (cue->options.trim_data_tracks &&
        (track->mode == PIT_TRACK_MODE1 || track->mode == PIT_TRACK_MODE2))
        return pit_file_append(file, cue->trimmed,
                               (gsize)sectors.count * trim(cue, track, &sectors), error);
    return pit_file_append(file, sectors.data, (gsize)sectors.count * PIT_SECTOR_SIZE, error);
}

static gboolean finish(PitWriter *writer, GError **error)
{
    CueWriter *cue = (CueWriter *)writer;
    g_autoptr(GString) text =
        pit_cue_format_sheet(writer, &cue->options, cue->placements, cue->count, cue->cd_text_file);
    gboolean drops_text = FALSE;

    if (cue->test && !pit_cue_find_variant(text, cue->test, cue->test_data, &drops_text))
        pit_report_add(
            writer->report, PIT_NOTE,
            "%s: the tracks are the DAT's, but its sheet says something that the source does not",
            writer->path);
    if (drops_text)
        pit_writer_warn(writer, "titles or REM lines are left out, since the DAT's sheet has none");
    return close_sound(cue, error) && pit_file_append(cue->sheet, text->str, text->len, error);
}

PitFile *pit_cue_writer_get_track_file(const PitWriter *writer, int position)
{
    const CueWriter *cue = (const CueWriter *)writer;
    const int count = writer->disc->n_tracks;

    return writer->klass == &pit_cue_writer && cue->count == count &&
                   (!cue->merged || count == 1) && !writer->strips_data &&
                   !cue->placements[position].is_sound_file &&
                   cue->placements[position].unstored_pregap == 0
               ? cue->placements[position].file
               : NULL;
}

void pit_cue_writer_set_test(PitWriter *writer, PitSheetTest test, gconstpointer data)
{
    ((CueWriter *)writer)->test = test;
    ((CueWriter *)writer)->test_data = data;
}

static void finalize(PitWriter *writer)
{
    close_sound((CueWriter *)writer, NULL);
}

static gboolean holds(const PitMedium *medium)
{
    return medium->is_raw;
}

const PitWriterClass pit_cue_writer = {
    .name = "CUE",
    .description = "a CUE sheet and its data",
    .size = sizeof(CueWriter),
    .options = &pit_cue_options,
    .holds = holds,
    .takes_track_numbers = TRUE,
    .start = start,
    .write = write_sectors,
    .finish = finish,
    .finalize = finalize,
};
