#include "console.h"

#include <gst/gst.h>
#include <stdio.h>
#include <unistd.h>

#include "base/error.h"
#include "base/text.h"
#include "cd/disc_json.h"

gboolean cli_quiet, cli_json;

static PitReport *task_report;
static gboolean progress_shown;
static gint64 progress_start;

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

void cli_print_json_report(JsonObject *object)
{
    JsonArray *warnings = json_array_new();

    for (PitMessage message; task_report && pit_report_take(task_report, &message);
         g_free(message.text)) {
        JsonObject *warning = json_object_new();

        json_object_set_string_member(warning, "severity", pit_severity_name(message.severity));
        json_object_set_string_member(warning, "text", message.text);
        json_array_add_object_element(warnings, warning);
    }
    json_object_set_array_member(object, "warnings", warnings);
    cli_print_json(object);
}

void cli_warn(PitSeverity severity, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (!task_report)
        task_report = pit_report_new();
    pit_report_add(task_report, severity, "%s", text);
    if (severity == PIT_DAMAGE || !cli_quiet)
        put_error("warning: %s", text);
}

void cli_take_report(PitReport *report)
{
    for (PitMessage message; pit_report_take(report, &message); g_free(message.text))
        cli_warn(message.severity, "%s", message.text);
}

static void take_warning(G_GNUC_UNUSED gpointer unused, gboolean is_damage, const char *text)
{
    cli_warn(is_damage ? PIT_DAMAGE : PIT_NOTE, "%s", text);
}

const PitWarner cli_warner = { take_warning, NULL };

ExitStatus cli_conclude(ExitStatus status)
{
    g_autoptr(PitReport) report = g_steal_pointer(&task_report);

    progress_start = 0;
    return cli_worse(status, report && pit_report_has_damage(report) ? EXIT_DAMAGED : EXIT_CLEAN);
}

ExitStatus cli_worse(ExitStatus a, ExitStatus b)
{
    return a == EXIT_CLEAN || (a == EXIT_DAMAGED && b != EXIT_CLEAN) ? b : a;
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
    g_autoptr(GString) line = g_string_new(NULL);

    if (progress_start == 0)
        progress_start = g_get_monotonic_time();

    const double seconds = (double)(g_get_monotonic_time() - progress_start) / G_USEC_PER_SEC;
    const double speed = seconds > 0.05 ? (double)done / seconds : 0;
    /* A drive can struggle with one sector for seconds, and the clock then shows signs of life. */
    if (activity)
        append_duration(line, seconds);
    else
        g_string_append_printf(line, "%.0f MB", (double)done / 1e6);
    g_string_append_printf(line, "  %.1f MB/s", speed / 1e6);
    if (total > 0 && done <= total)
        g_string_append_printf(line, "  %d%%", (int)(100 * done / total));
    if (total > 0 && (done == total || (done < total && speed > 0))) {
        append_duration(g_string_append(line, "  "),
                        done < total ? (double)(total - done) / speed : 0);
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
