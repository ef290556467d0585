#include "base/report.h"

struct PitReport {
    GAsyncQueue *messages;
    gint has_damage;
};

static void free_message(gpointer message)
{
    g_free(((PitMessage *)message)->text);
    g_free(message);
}

PitReport *pit_report_new(void)
{
    PitReport *report = g_atomic_rc_box_new0(PitReport);

    report->messages = g_async_queue_new_full(free_message);
    return report;
}

PitReport *pit_report_ref(PitReport *report)
{
    return g_atomic_rc_box_acquire(report);
}

static void clear_report(gpointer report)
{
    g_async_queue_unref(((PitReport *)report)->messages);
}

void pit_report_unref(PitReport *report)
{
    g_atomic_rc_box_release_full(report, clear_report);
}

void pit_report_add(PitReport *report, PitSeverity severity, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const PitMessage message = { severity, g_strdup_vprintf(format, arguments) };
    va_end(arguments);
    g_debug("%s: %s", pit_severity_name(severity), message.text);
    if (severity == PIT_DAMAGE)
        g_atomic_int_set(&report->has_damage, TRUE);
    g_async_queue_push(report->messages, g_memdup2(&message, sizeof message));
}

gboolean pit_report_take(PitReport *report, PitMessage *message)
{
    g_autofree PitMessage *oldest = g_async_queue_try_pop(report->messages);

    if (oldest)
        *message = *oldest;
    return oldest != NULL;
}

void pit_report_move(PitReport *to, PitReport *from)
{
    for (PitMessage message; pit_report_take(from, &message); g_free(message.text))
        pit_report_add(to, message.severity, "%s", message.text);
}

gboolean pit_report_has_damage(const PitReport *report)
{
    return g_atomic_int_get(&report->has_damage);
}

const char *pit_severity_name(PitSeverity severity)
{
    static const char *const names[] = { "note", "loss", "damage" };

    return names[severity];
}
