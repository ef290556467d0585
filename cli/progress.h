/* The progress line, which is shown only on a terminal. */
#pragma once

#include <glib.h>

/* Starts its clock anew. */
void cli_reset_progress(void);
/* A PitProgressFunc. */
void cli_show_progress(guint64 done, guint64 total, const char *activity, gpointer unused);
/* The same, but nothing is shown of work that is over in a moment. */
void cli_show_late_progress(guint64 done, guint64 total, const char *activity, gpointer unused);
/* For a collection. Of a single disc, it shows what cli_show_progress() does. */
void cli_show_discs(guint discs_done, guint discs, guint64 done, guint64 total);
/* Until there is more progress. */
void cli_hide_progress(void);
