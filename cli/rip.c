/* pitland rip */
#include "tasks.h"

#include <poll.h>
#include <stdio.h>
#include <unistd.h>

#include "options.h"
#include "progress.h"
#include "signals.h"
#include "summary.h"
#include "tasks/open.h"
#include "tasks/rip/log.h"

static int choose(const char *const *ids, const char *const *descriptions, guint count)
{
    const gboolean asks = isatty(STDIN_FILENO) && isatty(STDERR_FILENO);
    guint64 number = 0;
    char answer[64];

    for (guint i = 0; i < count; i++)
        cli_tell("%2u. %s  %s", i + 1, ids[i], descriptions[i]);
    while (asks) {
        fprintf(stderr, "Which release is it (1-%u)? ", count);
        if (!pit_wait_for_fd(STDIN_FILENO, POLLIN, cli_get_cancel(), NULL) ||
            !fgets(answer, sizeof answer, stdin))
            break;
        if (g_ascii_string_to_unsigned(g_strstrip(answer), 10, 1, count, &number, NULL))
            break;
    }
    cli_reset_progress();
    return (int)number - 1;
}

static void summarise(const PitRip *rip)
{
    g_autofree char *ctdb = rip->ctdb ? pit_ctdb_check_to_string(rip->ctdb) : NULL;

    cli_print_origin(&rip->disc->origin);
    for (const PitRippedPiece *ripped = rip->ripped; ripped < rip->ripped + rip->pieces->len;
         ripped++) {
        g_autofree char *name = pit_ripped_name(ripped);
        g_autofree char *rips = ripped->accuraterip.matches
                                    ? pit_accurate_result_to_string(&ripped->accuraterip)
                                    : NULL;

        if (ripped->flac)
            cli_print("%s  CRC32 %08x  %s", name, ripped->crc32,
                      pit_ripped_is_in_doubt(ripped) ? "in doubt"
                      : ripped->corrected->len       ? "corrected"
                                                     : "good");
        if (rips)
            cli_print("          %s", rips);
    }
    if (ctdb)
        cli_print("CUETools database: %s", ctdb);
    cli_print_files(rip->files);
}

ExitStatus cli_rip(char **arguments)
{
    g_autoptr(CliOptions) options =
        cli_options_new("SOURCE", "Rips the audio of a drive's disc, or of any image, as tagged "
                                  "FLAC files with a sheet, a playlist and a log.");
    g_autofree char *output = NULL;
    g_autoptr(GError) error = NULL;

    cli_options_add_json(options);
    cli_options_add_word(options, "output", "FOLDER", &output,
                         "The folder to write to; by default the current one");
    cli_options_add_set(options, &pit_rip_options, NULL);
    cli_options_add_set(options, &pit_task_options, "force accuraterip ctdb");
    cli_options_add_images(options);
    cli_options_add_drives(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, 1);
    if (!operands)
        return EXIT_USAGE;
    if (!pit_check_rip_options(cli_options_get_all(options), &error))
        return cli_fail_usage("%s", error->message);

    g_autoptr(PitTask) task = cli_options_new_task(options);
    task->spool_folder = output && *output ? output : ".";
    cli_catch_signals();

    g_autoptr(PitReader) source = pit_task_open(task, operands[0], &error);
    g_autoptr(PitRip) rip =
        source ? pit_rip(task, source, output ? output : "", choose, &error) : NULL;
    if (rip && cli_json)
        cli_print_result(task, pit_rip_to_json(rip));
    else if (rip && !cli_quiet)
        summarise(rip);
    return cli_conclude(task, error);
}
