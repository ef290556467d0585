/* pitland cue, iso, mds, ccd and chd */
#include "tasks.h"

#include <string.h>

#include "cd/track_set.h"
#include "conversion.h"
#include "image/chd/chd.h"

static ExitStatus write_image(const CliJob *job, gpointer settings)
{
    const CliConversion *conversion = job->conversion;
    g_autoptr(GstElement) sink = cli_copy_element(settings);
    g_auto(CliRun) run = { .output_name = job->target };
    g_autoptr(PitFile) map = NULL;
    PitReader *reader = cli_job_open(job, &run.error);

    if (!reader || !cli_map_create(conversion->map, reader, conversion->force, &map, &run.error))
        return cli_fail(run.error);

    g_autoptr(CliSummary) summary = cli_summary_new(job->source, reader->disc);
    g_object_set(sink, "location", job->target, "format", conversion->extension, "overwrite",
                 conversion->force, NULL);
    cli_run(&run, (GstElement *[]){ job->source, sink, NULL });
    return run.error ? cli_fail(run.error) : cli_job_finish(job, summary, &run, run.files, map);
}

/* The task's name is the extension. `properties` are the sink's options, or NULL. */
static ExitStatus convert(char **arguments, const char *summary_text, const char *properties)
{
    g_auto(CliConversion) conversion;
    g_autoptr(GstElement) settings = cli_make_element("discsink");
    g_autoptr(GError) error = NULL;
    g_autofree char *track_numbers = NULL, *codecs = NULL;

    cli_conversion_init(&conversion, arguments[0], summary_text);
    if (properties)
        cli_options_add_properties(conversion.options, settings, properties);
    if (!cli_conversion_parse(&conversion, arguments))
        return EXIT_USAGE;
    g_object_get(settings, "track-numbers", &track_numbers, "codecs", &codecs, NULL);
    if (!pit_track_set_parse(&(PitTrackSet){ 0 }, track_numbers, NULL, &error) ||
        (codecs && !pit_chd_check_codecs(codecs, &error)))
        return cli_fail_usage("%s", error->message);
    if (g_strcmp0(conversion.target, "-") == 0)
        return cli_fail_usage("TARGET must be a file");
    conversion.convert = write_image;
    conversion.task = settings;
    return cli_conversion_run(&conversion);
}

ExitStatus cli_cue(char **arguments)
{
    return convert(arguments, "Writes a drive's disc, or any image, as a CUE sheet and its data.",
                   "track-numbers merge-tracks trim-data-tracks audio-file-format byte-order-mark");
}

ExitStatus cli_iso(char **arguments)
{
    return convert(
        arguments,
        "Writes the data of a drive's disc, or of any image, as an ISO. Where the disc has\n"
        "several tracks, each data track goes to NAME.01.iso and so on.",
        "track-numbers");
}

ExitStatus cli_mds(char **arguments)
{
    return convert(arguments, "Writes a drive's disc, or any image, as an MDS and its MDF.",
                   "save-subchannels save-data-subchannels save-audio-subchannels");
}

ExitStatus cli_ccd(char **arguments)
{
    return convert(arguments, "Writes a drive's disc, or any image, as CloneCD's CCD, IMG and SUB.",
                   NULL);
}

ExitStatus cli_chd(char **arguments)
{
    return convert(arguments, "Writes a drive's disc, or any image, as a CHD for emulators.",
                   "codecs subcode");
}
