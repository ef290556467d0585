#include "config.h"

#include <errno.h>
#include <gst/gst.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "tasks.h"

GST_PLUGIN_STATIC_DECLARE(pitlanddisc);
GST_PLUGIN_STATIC_DECLARE(pitlandecm);

static const struct {
    const char *name, *summary;
    ExitStatus (*run)(char **arguments);
} tasks[] = {
    { "odi", "write a disc or an image as ODI", cli_odi },
    { "cue", "... as BIN/CUE", cli_cue },
    { "iso", "... as ISO", cli_iso },
    { "mds", "... as MDS and MDF", cli_mds },
    { "ccd", "... as CloneCD files", cli_ccd },
    { "ecm", "pack a file as ECM", cli_ecm },
    { "unecm", "unpack an ECM file", cli_unecm },
    { "info", "describe a disc or an image", cli_info },
    { "drives", "list the drives and what they can do", cli_drives },
    { "offset", "find a drive's read offset correction", cli_offset },
};

static void print_help(void)
{
    puts("Usage: pitland TASK [OPTION...] ...\n\nTasks:");
    for (gsize i = 0; i < G_N_ELEMENTS(tasks); i++)
        cli_print("  %-8s%s", tasks[i].name, tasks[i].summary);
    puts("\n\"pitland TASK --help\" explains a task.\n"
         "Exit status: 0 clean, 1 failed, 2 wrong usage, 3 finished but damaged or different.");
}

static ExitStatus dispatch(char **arguments)
{
    const char *word = arguments[0];

    if (!word)
        return cli_fail_usage("expected a task");
    for (gsize i = 0; i < G_N_ELEMENTS(tasks); i++) {
        if (strcmp(word, tasks[i].name) == 0) {
            g_autofree char *name = g_strconcat("pitland ", word, NULL);

            g_set_prgname(name);
            gst_init(NULL, NULL);
            /* Linked in, so that the command works wherever the plugins are installed. */
            GST_PLUGIN_STATIC_REGISTER(pitlanddisc);
            GST_PLUGIN_STATIC_REGISTER(pitlandecm);
            return tasks[i].run(arguments);
        }
    }
    if (strcmp(word, "--version") == 0)
        puts("pitland " PIT_VERSION);
    else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0)
        print_help();
    else
        return cli_fail_usage("unknown task \"%s\"", word);
    return EXIT_CLEAN;
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;

    setlocale(LC_ALL, "");
    g_set_prgname("pitland");

    const ExitStatus status = dispatch(argv + (argc > 0));
    if (fflush(stdout) == 0 && !ferror(stdout))
        return (int)status;
    pit_set_errno_error(&error, errno, "standard output", "write");
    return (int)cli_fail(error);
}
