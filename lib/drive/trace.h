/* A record of what a drive was asked and what it answered, for reports. It holds no sector's
 * content. docs/drives.md describes the file. */
#pragma once

#include "drive/transport.h"

typedef struct PitTrace PitTrace;

/* Fails if a trace at `path`, which may be NULL, would replace a file. */
gboolean pit_trace_check_path(const char *path, GError **error);
/* Replaces a file that is there. */
PitTrace *pit_trace_open(const char *path, GError **error);
PitTrace *pit_trace_ref(PitTrace *trace);
void pit_trace_unref(PitTrace *trace);

/* These three do nothing where `trace` is NULL. The times are g_get_monotonic_time()'s. */
void pit_trace_command(PitTrace *trace, const PitCommand *command, const PitReply *reply,
                       gint64 start, gint64 end);
void pit_trace_note(PitTrace *trace, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Fails once, after a write has failed. The trace ends there. */
gboolean pit_trace_check(PitTrace *trace, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitTrace, pit_trace_unref)
