#include "sim_toc.h"

#include "base/bytes.h"
#include "cd/toc.h"
#include "sim_drive.h"

static guint8 control_of(guint8 adr_control, int point)
{
    if (point == sim.mislabelled)
        adr_control ^= PIT_FLAG_DATA;
    return sim.emphasis_in_q_alone ? adr_control & ~PIT_FLAG_PRE_EMPHASIS : adr_control;
}

static void add_plain_row(GByteArray *reply, const PitTrack *track, int number, int lba)
{
    guint8 row[8] = { 0, control_of(0x10 | track->control, number), (guint8)number };

    pit_store_be32(row + 4, (guint32)lba);
    g_byte_array_append(reply, row, sizeof row);
}

static void add_full_row(GByteArray *reply, const guint8 *original)
{
    guint8 row[PIT_TOC_ROW_SIZE];

    memcpy(row, original, sizeof row);
    row[PIT_TOC_ADR_CONTROL] = control_of(row[PIT_TOC_ADR_CONTROL], row[PIT_TOC_POINT]);
    if (sim.false_lead_out && row[PIT_TOC_POINT] == PIT_POINT_LEAD_OUT &&
        row[PIT_TOC_SESSION] == sim.disc->disc->n_sessions)
        pit_frames_to_msf(pit_lba_to_frames(sim.false_lead_out), row + PIT_TOC_PMSF);
    if (sim.toc == SIM_TOC_REPEATS && pit_toc_row_is_track(row)) {
        g_byte_array_append(reply, row, sizeof row);
        reply->data[reply->len - 1] ^= 1;
    }
    if (sim.toc == SIM_TOC_WRONG && row[PIT_TOC_POINT] == PIT_POINT_LEAD_OUT)
        row[PIT_TOC_PMSF]++;
    if (sim.toc == SIM_TOC_BCD) {
        for (int i = 0; i < (row[PIT_TOC_POINT] == PIT_POINT_FIRST_TRACK ? 1 : 3); i++)
            row[PIT_TOC_PMSF + i] = pit_to_bcd(row[PIT_TOC_PMSF + i]);
        if (row[PIT_TOC_POINT] < PIT_POINT_FIRST_TRACK)
            row[PIT_TOC_POINT] = pit_to_bcd(row[PIT_TOC_POINT]);
    }
    g_byte_array_append(reply, row, sizeof row);
}

static void add_full_rows(GByteArray *reply, const PitDisc *disc)
{
    static const guint8 next_session[] = { 1, 0x50, 0, 0xb0, 5, 2, 0, 1, 79, 59, 74 };
    g_autoptr(GBytes) toc = pit_disc_to_toc(disc);
    gsize size = 0;
    const guint8 *rows = g_bytes_get_data(toc, &size);

    for (gsize at = size; sim.toc == SIM_TOC_UNTIDY && at > 0; at -= PIT_TOC_ROW_SIZE)
        add_full_row(reply, rows + at - PIT_TOC_ROW_SIZE);
    if (sim.toc == SIM_TOC_UNTIDY)
        g_byte_array_append(reply, next_session, sizeof next_session);
    for (gsize at = 0; at < size; at += PIT_TOC_ROW_SIZE)
        add_full_row(reply, rows + at);
}

GByteArray *sim_toc_reply(int format)
{
    const PitDisc *disc = sim.disc->disc;
    const PitTrack *last = &disc->tracks[disc->n_tracks - 1];
    g_autoptr(GByteArray) reply = g_byte_array_new();

    g_byte_array_append(reply, (guint8[]){ 0, 0, 1, (guint8)disc->n_sessions }, 4);
    if (format == 0) {
        for (const PitTrack *track = disc->tracks; track <= last; track++) {
            if (sim.toc == SIM_TOC_REPEATS)
                add_plain_row(reply, track, track->number, track->index[1] + 1);
            add_plain_row(reply, track, track->number, track->index[1]);
        }
        add_plain_row(reply, last, 0xaa, sim.false_lead_out ? sim.false_lead_out : last->end);
    } else if (format == 1) {
        const PitTrack *first = pit_disc_track_at(disc, disc->sessions[last->session].start);

        add_plain_row(reply, first, first->number, first->index[1]);
    } else if (format == 2 && sim.toc != SIM_TOC_REJECTED) {
        add_full_rows(reply, disc);
    } else if (format == 5 && disc->cd_text) {
        g_byte_array_append(reply, g_bytes_get_data(disc->cd_text, NULL),
                            (guint)g_bytes_get_size(disc->cd_text));
    } else {
        return NULL;
    }
    pit_store_be16(reply->data, (guint16)(reply->len - 2));
    return g_steal_pointer(&reply);
}
