/* Ctrl-C, and the other signals that ask the command to stop. */
#pragma once

#include <glib.h>

/* From here on they cancel the tasks, which clean up. Until then they end the process. */
void cli_catch_signals(void);
/* Sets `error` if so. */
gboolean cli_is_interrupted(GError **error);
/* For pit_check_cancel(). */
const gint *cli_get_cancel(void);
