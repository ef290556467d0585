#include "accuraterip.h"

#include <gst/app/app.h>
#include <string.h>

#include "base/file.h"
#include "console.h"
#include "pipeline.h"

#define DEFAULT_URL      "http://www.accuraterip.com/accuraterip/"
#define MAX_RESPONSE     (1 << 20)
#define MAX_TRACKS_TRIED 3

void cli_accuraterip_add_option(CliOptions *options, char **database)
{
    cli_options_add_optional(options, "accuraterip", "FILE|URL", DEFAULT_URL, database,
                             "Compare with AccurateRip. Without a value, its server is asked");
}

static gboolean collect(GstAppSink *sink, GstBus *bus, GByteArray *bytes, GError **error)
{
    while (!cli_is_interrupted(error)) {
        g_autoptr(GstSample) sample = gst_app_sink_try_pull_sample(sink, 20 * GST_MSECOND);
        g_autoptr(GstMessage) failure = gst_bus_pop_filtered(bus, GST_MESSAGE_ERROR);
        GstBuffer *buffer = sample ? gst_sample_get_buffer(sample) : NULL;
        const guint size = buffer ? (guint)gst_buffer_get_size(buffer) : 0, start = bytes->len;

        if (failure) {
            gst_message_parse_error(failure, error, NULL);
            return FALSE;
        }
        if (size > MAX_RESPONSE - start)
            return PIT_FAIL(error, CORRUPT, "it is too large for a response");
        if (size > 0)
            gst_buffer_extract(buffer, 0, g_byte_array_set_size(bytes, start + size)->data + start,
                               size);
        else if (gst_app_sink_is_eos(sink) && !gst_bus_have_pending(bus))
            return TRUE;
    }
    return FALSE;
}

static GBytes *download(const char *uri, GError **error)
{
    GstElement *source = gst_element_make_from_uri(GST_URI_SRC, uri, NULL, error);

    if (!source)
        return NULL;

    g_autoptr(GstElement) pipeline = gst_object_ref_sink(gst_pipeline_new(NULL));
    g_autoptr(GstElement) sink = cli_make_element("appsink");
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    g_object_set(sink, "sync", FALSE, "max-buffers", 4, NULL);
    gst_bin_add_many(GST_BIN(pipeline), source, sink, NULL);
    gst_element_link(source, sink);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);

    const gboolean ok = collect(GST_APP_SINK(sink), bus, bytes, error);
    gst_element_set_state(pipeline, GST_STATE_NULL);
    return ok ? g_byte_array_free_to_bytes(g_steal_pointer(&bytes)) : NULL;
}

/* `*is_lookup` is set if the database lacks the disc where there is nothing at the place. */
static char *locate(const char *database, const char *path, gboolean *is_lookup)
{
    const gboolean is_url = gst_uri_is_valid(database) && strstr(database, "://");

    *is_lookup =
        is_url ? !g_str_has_suffix(database, ".bin") : g_file_test(database, G_FILE_TEST_IS_DIR);
    if (!*is_lookup)
        return g_strdup(database);

    g_autofree char *flat = g_build_filename(database, strrchr(path, '/'), NULL);
    return !is_url && g_file_test(flat, G_FILE_TEST_EXISTS)
               ? g_steal_pointer(&flat)
               : g_strconcat(database, g_str_has_suffix(database, "/") ? "" : "/", path, NULL);
}

PitAccurateRip *cli_accuraterip_load(const char *database, const PitDisc *disc, GError **error)
{
    g_autofree char *path = pit_accuraterip_path(disc);
    g_autoptr(GError) failure = NULL;
    gboolean is_lookup = FALSE;

    if (!path)
        return pit_accuraterip_new(disc, NULL, error);

    g_autofree char *place = locate(database, path, &is_lookup);
    g_autofree char *uri =
        strstr(place, "://") ? g_strdup(place) : gst_filename_to_uri(place, &failure);
    g_autoptr(GBytes) response = uri ? download(uri, &failure) : NULL;
    if (is_lookup && g_error_matches(failure, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND))
        g_clear_error(&failure);

    PitAccurateRip *rips = failure ? NULL : pit_accuraterip_new(disc, response, &failure);
    if (failure)
        g_set_error(error, PIT_ERROR, PIT_ERROR_IO, "%s: %s", place, failure->message);
    return rips;
}

/* Adds up the confidence of each offset. */
static void add_votes(GArray *votes, const GArray *matches)
{
    for (guint i = 0; i < matches->len; i++) {
        const PitAccurateMatch *match = &g_array_index(matches, PitAccurateMatch, i);
        guint at = 0;

        while (at < votes->len &&
               g_array_index(votes, PitAccurateMatch, at).offset != match->offset)
            at++;
        if (at == votes->len)
            g_array_append_vals(votes, &(PitAccurateMatch){ .offset = match->offset }, 1);
        g_array_index(votes, PitAccurateMatch, at).confidence += match->confidence;
    }
}

static int compare_votes(gconstpointer a, gconstpointer b)
{
    return ((const PitAccurateMatch *)b)->confidence - ((const PitAccurateMatch *)a)->confidence;
}

gboolean cli_accuraterip_find_correction(const char *database, PitReader *drive, int *correction,
                                         GError **error)
{
    const PitDisc *disc = drive->disc;
    g_autoptr(PitAccurateRip) rips = cli_accuraterip_load(database, disc, error);
    g_autoptr(GArray) votes = g_array_new(FALSE, FALSE, sizeof(PitAccurateMatch));

    if (!rips)
        return FALSE;
    for (int i = 0, tried = 0; i < disc->n_tracks && tried < MAX_TRACKS_TRIED; i++) {
        PitAccurateResult result;

        if (!pit_accuraterip_knows(rips, &disc->tracks[i]))
            continue;
        if (!pit_accuraterip_check(rips, drive, &disc->tracks[i], TRUE, &result, error))
            return FALSE;
        add_votes(votes, result.matches);
        g_array_unref(result.matches);
        tried++;
    }
    if (votes->len == 0)
        return PIT_FAIL(error, NOT_FOUND,
                        "%s: AccurateRip has nothing that matches this disc; try a more common one",
                        drive->name);
    g_array_sort(votes, compare_votes);
    *correction = g_array_index(votes, PitAccurateMatch, 0).offset;
    for (guint i = 1; i < votes->len; i++)
        cli_warn(PIT_NOTE,
                 "%+d also matches, as another pressing would; confirm with a second disc",
                 g_array_index(votes, PitAccurateMatch, i).offset);
    return TRUE;
}
