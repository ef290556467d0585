/* The progress line, which is shown only on a terminal. */
#pragma once

#include <glib.h>

/* Starts its clock anew. */
void cli_reset_progress(void);
/* A PitProgressFunc. */
void cli_show_progress(guint64 done, guint64 total, const char *activity, gpointer unused);
/* The same, but nothing is shown of work that is over in a moment. */
void cli_show_late_progress(guint64 done, guint64 total, const char *activity, gpointer unused);
/* Until there is more progress. */
void cli_hide_progress(void);
