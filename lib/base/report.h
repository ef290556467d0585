/* What a task has to tell. Exit status, text, JSON and bus messages are all drawn from it. Any
 * thread may use one. */
#pragma once

#include <pitland/task.h>

typedef struct {
    PitSeverity severity;
    char *text; /* it names the place */
} PitMessage;

typedef struct PitReport PitReport;

PitReport *pit_report_new(void);
PitReport *pit_report_ref(PitReport *report);
void pit_report_unref(PitReport *report);

void pit_report_add(PitReport *report, PitSeverity severity, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
/* Takes the oldest message, whose text the caller frees. FALSE if there is none. */
gboolean pit_report_take(PitReport *report, PitMessage *message);
void pit_report_move(PitReport *to, PitReport *from);
/* Messages that have been taken count too. */
gboolean pit_report_has_damage(const PitReport *report);

const char *pit_severity_name(PitSeverity severity);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitReport, pit_report_unref)
