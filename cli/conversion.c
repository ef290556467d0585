#include "conversion.h"

#include <string.h>

#include "batch.h"
#include "drive/reader.h"
#include "image/formats.h"
#include "image/locate.h"
#include "images.h"

void cli_conversion_init(CliConversion *conversion, const char *extension, const char *summary)
{
    CliOptions *options = cli_options_new("SOURCE [TARGET] | SOURCE...", summary);

    *conversion = (CliConversion){ .options = options,
                                   .settings = cli_make_element("odisrc"),
                                   .extension = extension };
    cli_options_add_json(options);
    cli_options_add_flag(options, "force", &conversion->force, "Replace files that exist");
    cli_options_add_path(options, "drive", &conversion->device, "Another way to give SOURCE");
    cli_options_add_path(options, "path", &conversion->target, "Another way to give TARGET");
    cli_map_add_option(options, &conversion->map);
}

void cli_conversion_clear(CliConversion *conversion)
{
    cli_options_free(conversion->options);
    gst_object_unref(conversion->settings);
    g_strfreev(conversion->operands);
    g_free(conversion->device);
    g_free(conversion->target);
    g_free(conversion->map);
}

/* An image lends its name; a drive has none. */
static char *default_stem(const char *device)
{
    g_autofree char *name = g_path_get_basename(device);

    return pit_is_device(device) ? g_strdup("image") : pit_unpacked_stem(name);
}

static char *name_target(const char *device, const char *given, const char *extension)
{
    g_autofree char *given_stem = given ? pit_path_stem(given) : NULL;
    const gboolean keeps_any_extension =
        given && strcmp(extension, "iso") == 0 && strcmp(given_stem, given) != 0;
    const gboolean is_folder = given && g_str_has_suffix(given, "/");

    if (!given || is_folder) {
        g_autofree char *stem = default_stem(device);

        return g_strconcat(is_folder ? given : "", stem, ".", extension, NULL);
    }
    /* A device keeps its name, and is then refused: nobody wants /dev/null.odi. */
    return strcmp(given, "-") == 0 || pit_has_extension(given, extension) || keeps_any_extension ||
                   pit_is_device(given)
               ? g_strdup(given)
               : g_strconcat(given, ".", extension, NULL);
}

/* An image that does not open is one all the same, and an ISO may have any name that a wildcard
 * does not explain. */
static gboolean is_input(const char *path, gpointer data)
{
    static const char *const extensions[] = {
        "bin", "ccd", "chd", "cue", "ecm", "mdf", "mds", "odi"
    };
    const CliConversion *conversion = data;
    g_autoptr(GError) error = NULL;

    if (pit_has_extension(path, conversion->extension) || cli_file_is_empty(path))
        return FALSE;

    g_autoptr(PitReader) image = cli_open_image(conversion->settings, path, &error);
    if (image)
        return !g_str_equal(conversion->extension, "iso") || !g_str_equal(image->format, "iso") ||
               pit_has_extension(path, "ecm") ||
               g_strcmp0(strrchr(path, '.'), strrchr(conversion->operands[0], '.')) == 0;
    for (gsize i = 0; i < G_N_ELEMENTS(extensions); i++) {
        if (pit_has_extension(path, extensions[i]))
            return TRUE;
    }
    return error->code != PIT_ERROR_UNKNOWN_FORMAT;
}

static void add_parts(const char *path, GPtrArray *paths, gpointer data)
{
    g_autofree char *encoding = NULL;
    PitOpenOptions options = { .salvage = TRUE, .outside_files = TRUE, .named = paths };

    g_object_get(((CliConversion *)data)->settings, "encoding", &encoding, NULL);
    options.encoding = encoding;

    g_autoptr(PitReader) image = pit_image_open(path, &options, NULL);
    for (guint i = 0; image && i < image->paths->len; i++)
        g_ptr_array_add(paths, g_strdup(image->paths->pdata[i]));
}

static ExitStatus convert(const char *device, const char *given, GPtrArray *taken, gpointer data)
{
    const CliConversion *conversion = data;
    g_autoptr(GstElement) source = cli_copy_element(conversion->settings);
    g_autofree char *target = name_target(device, given, conversion->extension);

    return conversion->convert(&(CliJob){ conversion, source, device, target, taken },
                               conversion->task);
}

static CliBatch batch_of(CliConversion *conversion)
{
    return (CliBatch){ is_input, add_parts, convert, conversion };
}

static gboolean check_several(const CliConversion *conversion)
{
    g_autofree char *trace = NULL;

    g_object_get(conversion->settings, "trace", &trace, NULL);
    if (conversion->map || trace)
        cli_fail_usage("--map and --trace take one SOURCE");
    return !conversion->map && !trace;
}

gboolean cli_conversion_parse(CliConversion *conversion, char **arguments)
{
    const CliBatch batch = batch_of(conversion);

    cli_options_add_source(conversion->options, conversion->settings, TRUE, TRUE);

    char **operand = conversion->operands =
        cli_options_parse(conversion->options, arguments, 0, G_MAXUINT);
    if (!operand)
        return FALSE;
    conversion->has_several =
        !conversion->device && (conversion->target ? g_str_has_suffix(conversion->target, "/") &&
                                                         g_strv_length(operand) > 1
                                                   : cli_batch_has_several(&batch, operand));
    if (conversion->has_several)
        return check_several(conversion);
    if (!conversion->device && *operand)
        conversion->device = g_strdup(*operand++);
    if (!conversion->target && *operand)
        conversion->target = g_strdup(*operand++);
    if (!conversion->device || !*conversion->device || *operand) {
        cli_fail_usage("expected SOURCE [TARGET]");
        return FALSE;
    }
    return TRUE;
}

ExitStatus cli_conversion_run(CliConversion *conversion)
{
    const CliBatch batch = batch_of(conversion);

    return conversion->has_several
               ? cli_batch_run_all(&batch, conversion->operands, conversion->target)
               : cli_batch_run_one(&batch, conversion->device, conversion->target);
}

PitReader *cli_job_open(const CliJob *job, GError **error)
{
    if (!cli_batch_check_target(job->target, job->taken, error))
        return NULL;

    PitReader *reader = cli_open_source(job->source, job->device, job->conversion->force, error);
    for (guint i = 0; reader && i < job->taken->len; i++)
        g_ptr_array_add(reader->paths, g_strdup(job->taken->pdata[i]));
    return reader;
}

ExitStatus cli_job_finish(const CliJob *job, const CliSummary *summary, const CliRun *run,
                          char *const *files, PitFile *map)
{
    g_autoptr(GError) error = NULL;

    for (char *const *file = files; *file; file++)
        g_ptr_array_add(job->taken, g_strdup(*file));
    if (run->doubted)
        pit_tally_doubt(summary->tally, summary->disc, run->doubted);
    cli_summary_print(summary, files, run->padded_samples);
    return cli_map_finish(map, summary->disc, summary->tally->ranges, (const char *const *)files,
                          &error)
               ? EXIT_CLEAN
               : cli_fail(error);
}
