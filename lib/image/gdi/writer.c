/* The names and the text are those that chdman gives. */
#include "image/gdi/gdi.h"

#include <string.h>

#include "cd/sector.h"
#include "image/gd_rom.h"

typedef struct {
    PitWriter writer;
    PitGdRun runs[PIT_MAX_TRACKS];
    PitFile *sheet, *files[PIT_MAX_TRACKS];
    guint8 cooked[PIT_BATCH_SECTORS][PIT_USER_DATA_SIZE];
} GdiWriter;

static gboolean holds(const PitMedium *medium)
{
    return medium == &pit_medium_gd_rom;
}

static gboolean add_track(GdiWriter *gdi, int position, GError **error)
{
    const gboolean is_audio = gdi->runs[position].mode == PIT_TRACK_AUDIO;
    g_autofree char *ending = g_strdup_printf("%02d.%s", position + 1, is_audio ? "raw" : "bin");

    gdi->files[position] = pit_writer_create(&gdi->writer, ending, error);
    return gdi->files[position] != NULL;
}

/* Whether a reader would put one elsewhere, since the sheet does not mark them. */
static gboolean has_odd_pregap(const GdiWriter *gdi)
{
    const PitDisc *disc = gdi->writer.disc;

    for (int i = 0; i < disc->n_tracks; i++) {
        const PitTrack *track = &disc->tracks[i];
        const int pregap = track->index[1] - track->index[0];

        if (pregap > 0 &&
            (gdi->runs[i].lba < track->index[1] ||
             (pregap != pit_gd_rom_usual_pregap(track->mode) && pregap != gdi->runs[i - 1].gap)))
            return TRUE;
    }
    return FALSE;
}

static gboolean start(PitWriter *writer, GError **error)
{
    GdiWriter *gdi = (GdiWriter *)writer;

    if (!(gdi->sheet = pit_writer_create(writer, NULL, error)))
        return FALSE;
    pit_writer_make_stem_quotable(writer);
    pit_gd_rom_plan(writer->disc, writer->request->layouts, gdi->runs);
    for (int i = 0; i < writer->disc->n_tracks; i++) {
        if (!add_track(gdi, i, error))
            return FALSE;
    }
    pit_writer_warn_of_metadata(writer, has_odd_pregap(gdi) ? ~0U : ~(unsigned)PIT_LOSES_PREGAPS);
    return TRUE;
}

/* Takes what `sectors` have of that run and of the gap after it. */
static gboolean write_run(GdiWriter *gdi, int position, const PitSectors *sectors, GError **error)
{
    const PitGdRun *run = &gdi->runs[position];
    const int end = run->lba + run->count;
    const PitSectors part = pit_sectors_within(sectors, run->lba, end);
    const PitSectors gap = pit_sectors_within(sectors, end, end + run->gap);

    if (!pit_writer_check_storage(&gdi->writer, &part, run->storage, error) ||
        !pit_writer_check_storage(&gdi->writer, &gap, PIT_STORED_GAP, error))
        return FALSE;
    for (int i = 0; run->storage != PIT_STORED_RAW && i < part.count; i++)
        memcpy(gdi->cooked[i], part.data[i] + PIT_HEADER_END, PIT_USER_DATA_SIZE);
    return pit_file_append(gdi->files[position],
                           run->storage == PIT_STORED_RAW ? (void *)part.data : gdi->cooked,
                           (gsize)part.count * pit_storage_size(run->storage), error);
}

static gboolean write_sectors(PitWriter *writer, const PitTrack *track, const PitSectors *sectors,
                              GError **error)
{
    const int position = (int)(track - writer->disc->tracks);

    return (position == 0 || write_run((GdiWriter *)writer, position - 1, sectors, error)) &&
           write_run((GdiWriter *)writer, position, sectors, error);
}

static gboolean finish(PitWriter *writer, GError **error)
{
    const GdiWriter *gdi = (GdiWriter *)writer;
    g_autoptr(GString) sheet = g_string_new(NULL);

    g_string_printf(sheet, "%d\n", writer->disc->n_tracks);
    for (int i = 0; i < writer->disc->n_tracks; i++) {
        const PitGdRun *run = &gdi->runs[i];
        g_autofree char *name = g_path_get_basename(pit_file_get_path(gdi->files[i]));
        const char *quote = strchr(name, ' ') ? "\"" : "";

        g_string_append_printf(sheet, "%d %d %d %zu %s%s%s 0\n", i + 1, run->lba,
                               run->mode == PIT_TRACK_AUDIO ? PIT_GDI_AUDIO : PIT_GDI_DATA,
                               pit_storage_size(run->storage), quote, name, quote);
    }
    return pit_file_append(gdi->sheet, sheet->str, sheet->len, error);
}

const PitWriterClass pit_gdi_writer = {
    .name = "GDI",
    .description = "a GDI sheet and a file for each track, if it is a GD-ROM",
    .size = sizeof(GdiWriter),
    .holds = holds,
    .start = start,
    .write = write_sectors,
    .finish = finish,
};
