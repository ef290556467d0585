#include "images.h"

#include "disc/elements.h"
#include "drive/reader.h"
#include "image/formats.h"
#include "image/locate.h"
#include "pipeline.h"

#define PROGRESS_INTERVAL 8192

GstElement *cli_image_settings_new(CliOptions *options)
{
    GstElement *settings = cli_make_element("odisrc");

    cli_options_add_source(options, settings, FALSE, TRUE);
    return settings;
}

PitReader *cli_open_image(GstElement *settings, const char *path, GError **error)
{
    g_autofree char *encoding = NULL;
    PitOpenOptions options = { 0 };

    if (pit_is_device(path)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT,
                    "%s: is a device; image it first, with \"pitland odi\"", path);
        return NULL;
    }
    g_object_get(settings, "encoding", &encoding, "swap-audio", &options.swap_audio, "salvage",
                 &options.salvage, "outside-files", &options.outside_files, NULL);
    options.encoding = encoding;
    return pit_image_open(path, &options, error);
}

gboolean cli_finish_image(PitReader *reader, GError **error)
{
    const gboolean ok = pit_reader_finish(reader, error);

    cli_take_report(reader->report);
    return ok;
}

typedef struct {
    int done, shown, total;
} Progress;

static gboolean advance(int sectors, gpointer data, GError **error)
{
    Progress *progress = data;

    progress->done += sectors;
    if (progress->total > 0 && progress->done >= progress->shown + PROGRESS_INTERVAL) {
        progress->shown = progress->done;
        cli_show_progress((guint64)progress->done * PIT_SECTOR_SIZE,
                          (guint64)progress->total * PIT_SECTOR_SIZE, NULL);
    }
    return !cli_is_interrupted(error);
}

PitVerdict *cli_verify_image(PitReader *reader, gboolean with_hashes, gboolean shows_progress,
                             GError **error)
{
    Progress progress = { .total = shows_progress
                                       ? pit_disc_count_track_sectors(reader->disc, G_MAXINT)
                                       : 0 };

    return pit_verify(reader, with_hashes, advance, &progress, error);
}

gboolean cli_check_target(const char *target, GError **error)
{
    return pit_has_extension(target, "odi") || pit_has_extension(target, "bin") ||
           pit_find_writer(target, NULL) ||
           PIT_FAIL(error, ARGUMENT,
                    "%s: the name must end in .odi, .cue, .bin, .iso, .mds, .ccd or .chd", target);
}

static void write_odi(GstElement *source, const PitReader *reader, gboolean force, CliRun *run)
{
    const char *target = run->output_name;
    g_autoptr(PitFile) file = NULL;

    if (!pit_check_not_an_input(target, (const char *const *)reader->paths->pdata, &run->error) ||
        !(file = pit_file_create(target, force, &run->error)))
        return;

    g_autoptr(GstElement) mux = cli_make_element("odimux");
    g_autoptr(GstElement) sink = cli_make_descriptor_sink(pit_file_get_fd(file));
    cli_run(run, (GstElement *[]){ source, mux, sink, NULL });
    if (!run->error && pit_file_commit(file, &run->error))
        run->files = g_strdupv((char *[]){ (char *)target, NULL });
}

char **cli_write_image(PitReader *reader, const char *target, gboolean force, GError **error)
{
    g_autoptr(GstElement) source = cli_make_element("odisrc"), sink = cli_make_element("discsink");
    g_autofree char *stem = pit_path_stem(target);
    g_autofree char *location =
        pit_has_extension(target, "bin") ? g_strconcat(stem, ".cue", NULL) : g_strdup(target);
    g_auto(CliRun) run = { .output_name = target };

    gst_odi_src_adopt(GST_ODI_SRC(source), reader);
    cli_open_source(source, NULL, FALSE, NULL);
    g_object_set(sink, "location", location, "overwrite", force, NULL);
    if (pit_has_extension(target, "odi"))
        write_odi(source, reader, force, &run);
    else
        cli_run(&run, (GstElement *[]){ source, sink, NULL });
    if (!run.error)
        return g_steal_pointer(&run.files);
    g_propagate_error(error, g_steal_pointer(&run.error));
    return NULL;
}

JsonArray *cli_describe_strings(char *const *strings, guint count)
{
    JsonArray *array = json_array_new();

    for (guint i = 0; i < count; i++)
        json_array_add_string_element(array, strings[i]);
    return array;
}
