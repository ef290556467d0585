/* Sets the simulated drive up from PITLAND_SIM, a list of KEY=VALUE parted by ";":
 *   disc=LAYOUT  seed=N  dead=LBA,COUNT  silent=LBA,COUNT,READS  correction=N  ...
 * With log=PATH, what the drive did is written there as JSON when the program ends. */
#include <stdio.h>
#include <string.h>

#include "sim_drive.h"

static char *log_path;

static void apply(const char *key, const char *value)
{
    static const char *const faults[FAULT_KINDS] = { "dead",      "flaky",   "speed",
                                                     "silent",    "moving",  "concealed",
                                                     "recovered", "bad_edc", "bad_q" };
    const struct {
        const char *name;
        int *field;
    } settings[] = {
        { "correction", &sim.correction },
        { "c2", &sim.c2 },
        { "subchannel", &sim.subchannel },
        { "subchannel_first", &sim.subchannel_first },
        { "lag", &sim.lag },
        { "q_errors", &sim.q_errors },
        { "cache", &sim.cache },
        { "ignores_cache_request", &sim.ignores_cache_request },
        { "edges", &sim.edges },
        { "not_a_drive", &sim.not_a_drive },
        { "event", &sim.event },
        { "event_at", &sim.event_at },
    };
    g_auto(GStrv) parts = g_strsplit(value, ",", 3);
    int numbers[3] = { 0, 1, 1 };

    for (int i = 0; parts[i]; i++)
        numbers[i] = (int)g_ascii_strtoll(parts[i], NULL, 10);
    for (gsize i = 0; i < G_N_ELEMENTS(settings); i++) {
        if (strcmp(key, settings[i].name) == 0) {
            *settings[i].field = numbers[0];
            return;
        }
    }
    for (SimFaultKind kind = 0; kind < FAULT_KINDS; kind++) {
        if (strcmp(key, faults[kind]) == 0) {
            sim_add_fault(kind, numbers[0], numbers[1], numbers[2]);
            return;
        }
    }
    g_error("PITLAND_SIM: unknown key \"%s\"", key);
}

__attribute__((constructor)) static void set_up(void)
{
    static TestDisc *disc;
    g_auto(GStrv) items =
        g_strsplit(g_getenv("PITLAND_SIM") ? g_getenv("PITLAND_SIM") : "", ";", -1);

    sim_insert(NULL);
    for (char **item = items; *item; item++) {
        g_auto(GStrv) pair = g_strsplit(*item, "=", 2);

        if (!pair[0])
            continue;
        if (strcmp(pair[0], "disc") == 0)
            sim.disc = disc = test_disc_new(pair[1], 1);
        else if (strcmp(pair[0], "seed") == 0)
            disc->seed = g_ascii_strtoull(pair[1], NULL, 10);
        else if (strcmp(pair[0], "log") == 0)
            log_path = g_strdup(pair[1]);
        else
            apply(pair[0], pair[1]);
    }
}

__attribute__((destructor)) static void write_log(void)
{
    /* Child processes inherit the preload, but use no drive. */
    FILE *log = log_path && sim.commands > 0 && sim.disc ? fopen(log_path, "w") : NULL;

    if (!log)
        return;
    fprintf(log,
            "{\"ms\": %d, \"linear_ms\": %d, \"sectors_read\": %d, \"edge_commands\": %d, "
            "\"restored\": %s}\n",
            (int)(sim.seconds * 1000), (int)(sim_linear_seconds() * 1000), sim.sectors_read,
            sim.edge_commands, sim_settings_are_original() ? "true" : "false");
    fclose(log);
}
