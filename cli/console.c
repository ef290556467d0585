#include "console.h"

#include <gst/gst.h>
#include <stdio.h>
#include <unistd.h>

#include "base/error.h"
#include "base/text.h"
#include "cd/disc_json.h"

gboolean cli_quiet, cli_json;

static gboolean progress_shown;

static G_GNUC_PRINTF(3, 0) void put_line(FILE *stream, const char *prefix, const char *format,
                                         va_list arguments)
{
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    g_autofree char *safe = pit_text_printable(text);

    cli_clear_progress();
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

void cli_print_json(JsonObject *object)
{
    g_autofree char *text = pit_json_to_string(object);

    cli_print("%s", text);
}

void cli_warn(gboolean is_damage, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    if (is_damage || !cli_quiet)
        put_line(stderr, "pitland: warning: ", format, arguments);
    va_end(arguments);
}

static void print_warning(gpointer damaged, gboolean is_damage, const char *text)
{
    *(gboolean *)damaged |= is_damage;
    cli_warn(is_damage, "%s", text);
}

PitWarner cli_warner(gboolean *damaged)
{
    return (PitWarner){ print_warning, damaged };
}

void cli_print_reader_warnings(PitReader *reader)
{
    for (char *text; (text = pit_reader_take_warning(reader)); g_free(text))
        cli_warn(FALSE, "%s", text);
}

ExitStatus cli_fail(const GError *error)
{
    put_error("%s%s", error->message,
              g_error_matches(error, PIT_ERROR, PIT_ERROR_EXISTS) ||
                      g_error_matches(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_OPEN_WRITE)
                  ? "; --force replaces it"
                  : "");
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

void cli_show_status(const char *line)
{
    if (cli_quiet || !isatty(STDERR_FILENO))
        return;
    fprintf(stderr, "\r%s\033[K", line);
    progress_shown = TRUE;
}

static void append_duration(GString *line, double seconds)
{
    const int whole = (int)MIN(seconds, 359999);

    g_string_append_printf(line, "%d:%02d", whole / 60, whole % 60);
}

void cli_show_progress(guint64 done, guint64 total, const char *activity)
{
    static gint64 start;
    g_autoptr(GString) line = g_string_new(NULL);

    if (start == 0)
        start = g_get_monotonic_time();

    const double seconds = (double)(g_get_monotonic_time() - start) / G_USEC_PER_SEC;
    const double speed = seconds > 0.05 ? (double)done / seconds : 0;
    /* A drive can struggle with one sector for seconds, and the clock then shows signs of life. */
    if (activity)
        append_duration(line, seconds);
    else
        g_string_append_printf(line, "%.0f MB", (double)done / 1e6);
    g_string_append_printf(line, "  %.1f MB/s", speed / 1e6);
    if (total > 0 && done <= total)
        g_string_append_printf(line, "  %d%%", (int)(100 * done / total));
    if (done <= total && speed > 0) {
        append_duration(g_string_append(line, "  "), (double)(total - done) / speed);
        g_string_append(line, " left");
    }
    if (activity)
        g_string_append_printf(line, "  %s", activity);
    cli_show_status(line->str);
}

void cli_clear_progress(void)
{
    if (progress_shown)
        fputs("\r\033[K", stderr);
    progress_shown = FALSE;
}
