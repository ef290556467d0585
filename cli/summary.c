#include "summary.h"

#include <string.h>

#include "cd/disc_json.h"
#include "console.h"
#include "disc/sector_stream.h"

static GstPadProbeReturn count_buffer(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
                                      gpointer data)
{
    const CliSummary *summary = data;
    PitSectors sectors;
    g_autoptr(GBytes) owner =
        gst_cd_sectors_buffer_map(GST_PAD_PROBE_INFO_BUFFER(info), summary->disc, &sectors, NULL);

    if (owner)
        pit_tally_add(summary->tally, summary->disc, &sectors);
    return GST_PAD_PROBE_OK;
}

CliSummary *cli_summary_new(GstElement *source, PitDisc *disc)
{
    g_autoptr(GstPad) pad = gst_element_get_static_pad(source, "src");
    CliSummary *summary = g_new(CliSummary, 1);

    *summary = (CliSummary){ pit_disc_ref(disc), pit_tally_new(cli_json || !cli_quiet) };
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, count_buffer, summary, NULL);
    return summary;
}

void cli_summary_free(CliSummary *summary)
{
    pit_disc_unref(summary->disc);
    pit_tally_free(summary->tally);
    g_free(summary);
}

void cli_print_origin(const PitOrigin *origin)
{
    static const char *const sources[][2] = {
        { "option", "as given" },
        { "saved", "as saved for the drive" },
        { "whipper", "from whipper's settings" },
        { "table", "from the drive table" },
        { "none", "not known, so audio is uncorrected" },
    };
    const char *source = origin->correction_source;

    for (gsize i = 0; i < G_N_ELEMENTS(sources); i++) {
        if (strcmp(origin->correction_source, sources[i][0]) == 0)
            source = sources[i][1];
    }
    if (origin->drive[0]) {
        cli_print("Drive: %s", origin->drive);
        cli_print("Read correction: %+d samples, %s", origin->read_correction, source);
    }
}

static void print_text(const CliSummary *summary, char *const *files, int padded_samples)
{
    const PitDisc *disc = summary->disc;
    const PitTally *tally = summary->tally;

    cli_print_origin(&disc->origin);
    for (int i = 0; i < disc->n_tracks; i++) {
        const PitTrack *track = &disc->tracks[i];

        if (tally->seen[i] == track->end - track->index[0])
            cli_print("Track %02d  %-5s  %6d sectors  CRC32 %08x", track->number,
                      pit_track_mode_name(track->mode), tally->seen[i], tally->crc32[i]);
    }
    for (PitStatus status = 0; status < PIT_STATUS_COUNT; status++) {
        g_autofree char *list = pit_tally_list(tally, status);

        if (tally->sectors[status])
            cli_print("%d %s%s%s", tally->sectors[status], pit_status_name(status),
                      list ? ": " : "", list ? list : "");
    }
    if (padded_samples)
        cli_print("%d samples lie beyond the drive's reach and are padded with silence",
                  padded_samples);
    for (; *files; files++)
        cli_print("Wrote %s", *files);
}

static JsonArray *describe_ranges(const GArray *ranges)
{
    JsonArray *array = json_array_new();

    for (guint i = 0; i < ranges->len; i++) {
        const PitRange *range = &g_array_index(ranges, PitRange, i);
        JsonObject *object = json_object_new();

        json_object_set_string_member(object, "status", pit_status_name(range->status));
        json_object_set_int_member(object, "lba", range->lba);
        json_object_set_int_member(object, "count", range->count);
        json_array_add_object_element(array, object);
    }
    return array;
}

static void print_json(const CliSummary *summary, char *const *files, int padded_samples)
{
    g_autoptr(JsonObject) report = pit_disc_to_json_object(summary->disc);
    JsonArray *tracks = json_object_get_array_member(report, "tracks"), *names = json_array_new();
    JsonObject *counts = json_object_new();
    const PitTally *tally = summary->tally;

    for (int i = 0; i < summary->disc->n_tracks; i++) {
        const PitTrack *track = &summary->disc->tracks[i];
        g_autofree char *crc = g_strdup_printf("%08x", tally->crc32[i]);

        if (tally->seen[i] == track->end - track->index[0])
            json_object_set_string_member(json_array_get_object_element(tracks, (guint)i), "crc32",
                                          crc);
    }
    for (PitStatus status = 0; status < PIT_STATUS_COUNT; status++)
        json_object_set_int_member(counts, pit_status_name(status), tally->sectors[status]);
    for (; *files; files++)
        json_array_add_string_element(names, *files);
    json_object_set_object_member(report, "sectors", counts);
    json_object_set_array_member(report, "ranges", describe_ranges(tally->ranges));
    json_object_set_int_member(report, "padded_samples", padded_samples);
    json_object_set_array_member(report, "files", names);
    cli_print_json_report(report);
}

void cli_summary_print(const CliSummary *summary, char *const *files, int padded_samples)
{
    if (cli_json)
        print_json(summary, files, padded_samples);
    else if (!cli_quiet)
        print_text(summary, files, padded_samples);
}
