#include "config.h"

#include "tasks.h"

#include <stdio.h>
#include <string.h>

/* They follow those of the formats. A name of two words puts the task in a group. */
static const struct {
    const char *name, *summary;
    ExitStatus (*run)(char **arguments);
} tasks[] = {
    { "ecm", "pack a file as ECM", cli_ecm },
    { "unecm", "unpack an ECM file", cli_unecm },
    { "info", "describe a disc, an image, audio or a table", cli_info },
    { "verify", "check images, and match them with a DAT or AccurateRip", cli_verify },
    { "repair", "mend an image, from its own ECC and from other copies", cli_repair },
    { "rip", "rip an album as tagged FLAC files", cli_rip },
    { "ls", "list the files on a disc", cli_ls },
    { "extract", "copy files out of a disc", cli_extract },
    { "inject", "replace or add files on a disc", cli_inject },
    { "drives", "list the drives and what they can do", cli_drives },
    { "offset", "find a drive's read offset correction", cli_offset },
#if HAVE_OBS
    { "obs to-ogg", "convert OptimizedObs game audio to Ogg Vorbis", cli_obs_to_ogg },
    { "obs from-ogg", "... and back", cli_obs_from_ogg },
    { "obs carve", "get the audio out of a game's archive", cli_obs_carve },
    { "obs setups", "list and import the setups that most such audio needs", cli_obs_setups },
#endif
    { "odb info", "describe an ODB-2 table", cli_odb_info },
    { "odb to-csv", "convert it to CSV or JSON Lines", cli_odb_to_csv },
    { "odb from-csv", "... and CSV to it", cli_odb_from_csv },
};

static void print_help(const char *group)
{
    puts("Usage: pitland TASK [OPTION...] ...\n\nTasks:");
    for (const PitFormat *format = pit_formats; format->extension && !*group; format++) {
        if (format->writer)
            cli_print("  %-14swrite a disc or an image as %s", format->extension,
                      format->writer->name);
    }
    for (gsize i = 0; i < G_N_ELEMENTS(tasks); i++) {
        if (g_str_has_prefix(tasks[i].name, group))
            cli_print("  %-14s%s", tasks[i].name, tasks[i].summary);
    }
    puts("\n\"pitland TASK --help\" explains a task.\n"
         "Exit status: 0 clean, 1 failed, 2 wrong usage, 3 finished but damaged or different.");
}

static void set_name(const char *task)
{
    g_autofree char *name = g_strconcat("pitland ", task, NULL);

    g_set_prgname(g_strchomp(name));
}

static gboolean is_group(const char *prefix)
{
    for (gsize i = 0; i < G_N_ELEMENTS(tasks); i++) {
        if (g_str_has_prefix(tasks[i].name, prefix))
            return TRUE;
    }
    return FALSE;
}

/* `group` is empty, or a word and a space. */
static ExitStatus dispatch(const char *group, char **arguments)
{
    const char *word = arguments[0];
    g_autofree char *name = g_strconcat(group, word, NULL);

    set_name(group);
    if (!word)
        return cli_fail_usage("expected a task");
    for (gsize i = 0; i < G_N_ELEMENTS(tasks); i++) {
        if (strcmp(name, tasks[i].name) == 0) {
            set_name(name);
            return tasks[i].run(arguments);
        }
    }
    for (const PitFormat *format = pit_formats; format->extension; format++) {
        if (format->writer && strcmp(name, format->extension) == 0) {
            set_name(name);
            return cli_convert(format, arguments);
        }
    }
    if (strcmp(word, "--version") == 0)
        puts("pitland " PIT_VERSION);
    else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0)
        print_help(group);
    else
        return cli_fail_usage("unknown task \"%s\"", word);
    return EXIT_CLEAN;
}

ExitStatus cli_run_task(char **arguments)
{
    g_autofree char *group = g_strconcat(*arguments ? *arguments : "", " ", NULL);

    return is_group(group) ? dispatch(group, arguments + 1) : dispatch("", arguments);
}
