/* pitland cue, iso, mds, ccd and chd */
#include "tasks.h"

#include <string.h>

#include "cd/track_set.h"
#include "conversion.h"
#include "image/chd/chd.h"
#include "pipeline.h"
#include "summary.h"

/* The task's name is the extension. `properties` are the sink's options, or NULL. */
static ExitStatus convert(char **arguments, const char *summary_text, const char *properties)
{
    g_auto(CliConversion) conversion;
    g_autoptr(GstElement) sink = cli_make_element("discsink");
    g_autoptr(GError) error = NULL;
    g_autofree char *track_numbers = NULL, *codecs = NULL;

    cli_conversion_init(&conversion, summary_text);
    if (properties)
        cli_options_add_properties(conversion.options, sink, properties);
    if (!cli_conversion_parse(&conversion, arguments, arguments[0]))
        return EXIT_USAGE;
    g_object_get(sink, "track-numbers", &track_numbers, "codecs", &codecs, NULL);
    if (!pit_track_set_parse(&(PitTrackSet){ 0 }, track_numbers, NULL, &error) ||
        (codecs && !pit_chd_check_codecs(codecs, &error)))
        return cli_fail_usage("%s", error->message);
    if (strcmp(conversion.target, "-") == 0)
        return cli_fail_usage("TARGET must be a file");

    PitReader *reader =
        cli_open_source(conversion.source, conversion.device, conversion.force, &error);
    g_autoptr(PitFile) map = NULL;
    if (!reader || !cli_map_create(conversion.map, reader, conversion.force, &map, &error))
        return cli_fail(error);

    g_autoptr(CliSummary) summary = cli_summary_new(conversion.source, reader->disc);
    CliRun run = { .output_name = conversion.target };
    g_object_set(sink, "location", conversion.target, "format", arguments[0], "overwrite",
                 conversion.force, NULL);
    cli_run(&run, (GstElement *[]){ conversion.source, sink, NULL });

    g_auto(GStrv) files = run.files;
    error = run.error;
    if (error)
        return cli_fail(error);
    cli_summary_print(summary, files, run.padded_samples);
    if (!cli_map_finish(map, summary->disc, summary->tally->ranges, (const char *const *)files,
                        &error))
        return cli_fail(error);
    return run.damaged ? EXIT_DAMAGED : EXIT_CLEAN;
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
