/* pitland drives */
#include "tasks.h"

#include <string.h>

#include "base/error.h"
#include "drive/contents.h"
#include "drive/correction.h"
#include "drive/transfer.h"
#include "options.h"
#include "summary.h"

static void report_abilities(JsonObject *drive, const char *kind, const PitAbilities *abilities)
{
    const gboolean together = abilities->for_c2.c2 && abilities->for_c2.subchannel;
    JsonObject *value = json_object_new();

    json_object_set_boolean_member(value, "c2", abilities->for_c2.c2);
    json_object_set_string_member(value, "subchannel", pit_abilities_subchannel_name(abilities));
    json_object_set_boolean_member(value, "c2_with_subchannel", together);
    json_object_set_boolean_member(value, "subchannel_first", abilities->for_c2.subchannel_first);
    json_object_set_int_member(value, "subchannel_lag", abilities->lag);
    json_object_set_object_member(drive, kind, value);
    if (!cli_json)
        cli_print("Reading %s: C2 %s, subchannel %s%s%s, lag %+d%s", kind,
                  abilities->for_c2.c2 ? "yes" : "no", pit_abilities_subchannel_name(abilities),
                  abilities->for_c2.c2 && abilities->for_subchannel.subchannel && !together
                      ? " (one at a time)"
                      : "",
                  abilities->for_c2.subchannel_first ? " (before C2)" : "", abilities->lag,
                  abilities->omits_edc ? ", no EDC or ECC" : "");
}

/* What a drive can do shows only with a disc in it. */
static gboolean probe(PitMmc *mmc, JsonObject *drive, GError **error)
{
    if (!pit_mmc_load_disc(mmc, error))
        return FALSE;

    g_autoptr(PitDisc) disc = pit_drive_read_contents(mmc, NULL, error);
    g_autoptr(PitTransfer) transfer = disc ? pit_transfer_new(mmc, disc, NULL) : NULL;
    for (int audio = 0; transfer && audio < 2; audio++) {
        if (transfer->abilities[audio].probed)
            report_abilities(drive, audio ? "audio" : "data", &transfer->abilities[audio]);
    }
    return disc && pit_mmc_check(mmc, error);
}

static gboolean examine(const char *path, PitTrace *trace, JsonObject *drive, GError **error)
{
    g_autoptr(PitMmc) mmc = pit_mmc_open(path, NULL, trace, error);
    const PitDriveOptions options = PIT_DRIVE_OPTIONS_DEFAULT;
    PitOrigin origin = { 0 };

    if (!mmc || !pit_correction_look_up(mmc, &options, &origin, error))
        return FALSE;
    json_object_set_string_member(drive, "drive", origin.drive);
    json_object_set_string_member(drive, "revision", mmc->revision);
    json_object_set_int_member(drive, "read_correction", origin.read_correction);
    json_object_set_string_member(drive, "read_correction_source", origin.correction_source);
    if (!cli_json) {
        cli_print("%s", path);
        cli_print_origin(&origin);
    }
    return probe(mmc, drive, error);
}

ExitStatus cli_drives(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "[DRIVE...]",
        "Lists the optical drives and, by trying on the disc in each, what they can do.");
    g_autoptr(JsonObject) report = json_object_new();
    JsonArray *drives = json_array_new();
    g_autoptr(PitTrace) trace = NULL;
    g_autoptr(GError) trace_error = NULL;
    ExitStatus status = EXIT_CLEAN;

    json_object_set_array_member(report, "drives", drives);
    cli_options_add_json(options);
    cli_options_add_set(options, &pit_drive_options, "trace");
    g_auto(GStrv) named = cli_options_parse(options, arguments, 0, G_MAXUINT);
    if (!named)
        return EXIT_USAGE;

    const char *trace_path =
        ((const PitDriveOptions *)cli_options_get(options, &pit_drive_options))->trace_path;
    if (trace_path && (!pit_trace_check_path(trace_path, &trace_error) ||
                       !(trace = pit_trace_open(trace_path, &trace_error))))
        return cli_fail(trace_error);

    g_auto(GStrv) paths = *named ? g_strdupv(named) : pit_transport_list();
    for (char **path = paths; *path; path++) {
        JsonObject *drive = json_object_new();
        g_autoptr(GError) error = NULL;

        json_array_add_object_element(drives, drive);
        json_object_set_string_member(drive, "device", *path);
        if (examine(*path, trace, drive, &error))
            continue;
        json_object_set_string_member(drive, "error", error->message);
        if (!json_object_has_member(drive, "drive"))
            status = cli_fail(error);
        else if (!cli_json)
            cli_print("Not probed: %s", error->message);
    }
    if (cli_json)
        cli_print_json(report);
    else if (!*paths)
        cli_print_warning(
            &(PitMessage){ PIT_NOTE, "found no optical drive that this user may read" });
    return pit_trace_check(trace, &trace_error) ? status : cli_fail(trace_error);
}
