#include "check/ctdb/layout.h"

char *pit_ctdb_format_toc(const PitDisc *disc)
{
    GString *toc = g_string_new(NULL);

    for (int i = 0; i < disc->n_tracks; i++)
        g_string_append_printf(toc, "%s%d:", disc->tracks[i].mode == PIT_TRACK_AUDIO ? "" : "-",
                               disc->tracks[i].index[1]);
    g_string_append_printf(toc, "%d", pit_disc_lead_out(disc));
    return g_string_free(toc, FALSE);
}

static gboolean set_end(PitCtdbLayout *layout, int end)
{
    layout->starts[layout->n_tracks] = end;
    layout->rows = pit_ctdb_count_sectors(layout) / PIT_CTDB_ROW_SECTORS - 2;
    return layout->rows > 0;
}

/* A TOC string shows no sessions, so data after audio is taken to be a CD Extra's. */
static int end_before_data(int last_audio, int data)
{
    const int end = data - PIT_SESSION_HEAD_SECTORS - pit_lead_out_sectors(0);

    return end > last_audio ? end : data;
}

gboolean pit_ctdb_layout_from_toc(const char *toc, PitCtdbLayout *layout)
{
    g_auto(GStrv) fields = g_strsplit(toc, ":", PIT_MAX_TRACKS + 1);
    int previous = -1;

    *layout = (PitCtdbLayout){ 0 };
    for (int i = 0; fields[i]; i++) {
        const gboolean is_data = fields[i][0] == '-';
        guint64 lba;

        if (!g_ascii_string_to_unsigned(fields[i] + is_data, 10, 0, PIT_LBA_LIMIT, &lba, NULL) ||
            (int)lba <= previous)
            return FALSE;
        if (layout->n_tracks > 0 && (is_data || !fields[i + 1]))
            return set_end(layout, is_data ? end_before_data(previous, (int)lba) : (int)lba);
        previous = (int)lba;
        if (is_data)
            layout->first++;
        else
            layout->starts[layout->n_tracks++] = previous;
    }
    return FALSE;
}

gboolean pit_ctdb_layout_from_disc(const PitDisc *disc, PitCtdbLayout *layout)
{
    g_autofree char *toc = pit_ctdb_format_toc(disc);

    return pit_ctdb_layout_from_toc(toc, layout) &&
           set_end(layout, MIN(layout->starts[layout->n_tracks],
                               disc->tracks[layout->first + layout->n_tracks - 1].end));
}

gboolean pit_ctdb_covers(const PitCtdbLayout *layout, int offset, int lba)
{
    const int sample =
        (lba - layout->starts[0]) * PIT_SAMPLES_PER_SECTOR - PIT_CTDB_ROW_SAMPLES - offset;

    return sample >= 0 && sample + PIT_SAMPLES_PER_SECTOR <= layout->rows * PIT_CTDB_ROW_SAMPLES;
}
