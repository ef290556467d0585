#include "console.h"

#include <stdio.h>

#include "base/text.h"
#include "cd/disc_json.h"
#include "progress.h"

gboolean cli_quiet, cli_json;

static G_GNUC_PRINTF(3, 0) void put_line(FILE *stream, const char *prefix, const char *format,
                                         va_list arguments)
{
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    g_autofree char *safe = pit_text_printable(text);

    cli_hide_progress();
    fprintf(stream, "%s%s\n", prefix, safe);
}

static G_GNUC_PRINTF(1, 2) void put_error(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    put_line(stderr, "pitland: ", format, arguments);
    va_end(arguments);
}

void cli_print(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    put_line(stdout, "", format, arguments);
    va_end(arguments);
}

void cli_tell(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    put_line(stderr, "", format, arguments);
    va_end(arguments);
}

void cli_print_json(JsonObject *object)
{
    g_autofree char *text = pit_json_to_string(object);

    cli_print("%s", text);
}

void cli_print_result(const PitTask *task, JsonObject *result)
{
    pit_task_describe_warnings(task, result);
    cli_print_json(result);
    json_object_unref(result);
}

void cli_print_files(char *const *files)
{
    for (; *files; files++)
        cli_print("Wrote %s", *files);
}

void cli_print_warning(const PitMessage *warning)
{
    if (warning->severity == PIT_DAMAGE || !cli_quiet)
        put_error("warning: %s", warning->text);
}

ExitStatus cli_conclude(const PitTask *task, const GError *error)
{
    cli_hide_progress();
    return error ? cli_fail(error) : (ExitStatus)pit_task_conclude(task, TRUE);
}

ExitStatus cli_worse(ExitStatus a, ExitStatus b)
{
    return a == EXIT_CLEAN || (a == EXIT_DAMAGED && b != EXIT_CLEAN) ? b : a;
}

ExitStatus cli_fail(const GError *error)
{
    put_error("%s%s", error->message,
              g_error_matches(error, PIT_ERROR, PIT_ERROR_EXISTS) ? "; --force replaces it" : "");
    return EXIT_FAILED;
}

ExitStatus cli_fail_usage(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    put_error("%s; see \"%s --help\"", text, g_get_prgname());
    return EXIT_USAGE;
}
