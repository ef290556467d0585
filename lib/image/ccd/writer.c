#include "image/ccd/ccd.h"

#include "cd/toc.h"
#include "image/cue/sheet.h"

typedef struct {
    PitWriter writer;
    PitFile *img, *sub;
} CcdWriter;

static int mode_number(const PitTrack *track)
{
    return track->mode == PIT_TRACK_AUDIO ? 0 : track->mode == PIT_TRACK_MODE2 ? 2 : 1;
}

static void put_cd_text(GString *out, GBytes *packs)
{
    const guint8 *bytes = g_bytes_get_data(packs, NULL);
    const gsize count = g_bytes_get_size(packs) / PIT_PACK_SIZE;

    g_string_append_printf(out, "[CDText]\nEntries=%zu\n", count);
    for (gsize i = 0; i < count; i++) {
        g_string_append_printf(out, "Entry %zu=", i);
        for (gsize k = 0; k < PIT_PACK_CRC; k++)
            g_string_append_printf(out, "%02x%c", bytes[i * PIT_PACK_SIZE + k],
                                   k + 1 < PIT_PACK_CRC ? ' ' : '\n');
    }
}

static void put_entry(GString *out, gsize number, const guint8 *row)
{
    static const char *const keys[] = PIT_CCD_ROW_KEYS;

    g_string_append_printf(
        out, "[Entry %zu]\nSession=%d\nPoint=0x%02x\nADR=0x%02x\nControl=0x%02x\nTrackNo=%d\n",
        number, row[PIT_TOC_SESSION], row[PIT_TOC_POINT], row[PIT_TOC_ADR_CONTROL] >> 4,
        row[PIT_TOC_ADR_CONTROL] & 15, row[2]);
    for (int k = PIT_TOC_MSF; k < PIT_TOC_ROW_SIZE; k++) {
        g_string_append_printf(out, "%s=%d\n", keys[k], row[k]);
        if (k == PIT_TOC_MSF + 2 || k == PIT_TOC_PMSF + 2)
            g_string_append_printf(out, "%cLBA=%d\n", keys[k][0], pit_msf_to_lba(row + k - 2));
    }
}

static void put_track(GString *out, const PitTrack *track, int session_start)
{
    g_autofree char *flags = pit_cue_format_flags(pit_track_flags(track));

    g_string_append_printf(out, "[TRACK %d]\nMODE=%d\n", track->number, mode_number(track));
    if (track->isrc[0])
        g_string_append_printf(out, "ISRC=%s\n", track->isrc);
    if (*flags)
        g_string_append_printf(out, "FLAGS=%s\n", flags);
    for (int i = track->index[0] == track->index[1]; i <= track->last_index; i++)
        g_string_append_printf(out, "INDEX %d=%d\n", i, track->index[i] - session_start);
}

static GString *format_sheet(const PitDisc *disc)
{
    g_autoptr(GBytes) toc = pit_disc_to_tidy_toc(disc);
    const gsize rows = g_bytes_get_size(toc) / PIT_TOC_ROW_SIZE;
    GString *out = g_string_new(NULL);

    g_string_append_printf(out,
                           "[CloneCD]\nVersion=3\n[Disc]\nTocEntries=%zu\nSessions=%"
                           "d\nDataTracksScrambled=0\nCDTextLength=%zu\n",
                           rows, disc->n_sessions,
                           disc->cd_text ? g_bytes_get_size(disc->cd_text) : 0);
    if (disc->catalog[0])
        g_string_append_printf(out, "CATALOG=%s\n", disc->catalog);
    if (disc->cd_text)
        put_cd_text(out, disc->cd_text);
    for (int i = 0; i < disc->n_sessions; i++)
        g_string_append_printf(out, "[Session %d]\nPreGapMode=%d\nPreGapSubC=0\n", i + 1,
                               mode_number(pit_disc_track_near(disc, disc->sessions[i].start)));
    for (gsize i = 0; i < rows; i++)
        put_entry(out, i, (const guint8 *)g_bytes_get_data(toc, NULL) + i * PIT_TOC_ROW_SIZE);
    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++)
        put_track(out, track, disc->sessions[track->session].start);
    g_string_replace(out, "\n", "\r\n", 0);
    return out;
}

static gboolean start(PitWriter *writer, GError **error)
{
    CcdWriter *ccd = (CcdWriter *)writer;
    g_autoptr(GString) text = format_sheet(writer->disc);
    PitFile *sheet = pit_writer_create(writer, NULL, error);

    writer->keeps_subchannel[FALSE] = writer->keeps_subchannel[TRUE] = TRUE;
    pit_writer_warn_of_metadata(writer, PIT_LOSES_REMARKS);
    ccd->img = sheet ? pit_writer_create(writer, ".img", error) : NULL;
    ccd->sub = ccd->img ? pit_writer_create(writer, ".sub", error) : NULL;
    return ccd->sub && pit_file_append(sheet, text->str, text->len, error);
}

static gboolean write_sectors(PitWriter *writer, G_GNUC_UNUSED const PitTrack *track,
                              const PitSectors *sectors, GError **error)
{
    const CcdWriter *ccd = (CcdWriter *)writer;

    return pit_file_append(ccd->img, sectors->data, (gsize)sectors->count * PIT_SECTOR_SIZE,
                           error) &&
           pit_file_append(ccd->sub, sectors->subchannel,
                           (gsize)sectors->count * PIT_SUBCHANNEL_SIZE, error);
}

const PitWriterClass pit_ccd_writer = {
    .name = "CCD",
    .description = "CloneCD's CCD, IMG and SUB",
    .size = sizeof(CcdWriter),
    .start = start,
    .write = write_sectors,
};
