#include "signals.h"

#include <signal.h>

#include "base/error.h"

static gint interrupted;

static void on_signal(G_GNUC_UNUSED int number)
{
    g_atomic_int_set(&interrupted, TRUE);
}

void cli_catch_signals(void)
{
    static const int numbers[] = { SIGINT, SIGTERM, SIGHUP };
    const struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_RESTART };

    for (gsize i = 0; i < G_N_ELEMENTS(numbers); i++) {
        struct sigaction before;

        /* Under nohup, a hang-up is meant to be ignored. */
        if (numbers[i] != SIGHUP ||
            (sigaction(SIGHUP, NULL, &before) == 0 && before.sa_handler != SIG_IGN))
            sigaction(numbers[i], &action, NULL);
    }
}

gboolean cli_is_interrupted(GError **error)
{
    return !pit_check_cancel(&interrupted, error);
}

const gint *cli_get_cancel(void)
{
    return &interrupted;
}
