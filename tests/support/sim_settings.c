/* Sets the simulated drive up from PITLAND_SIM, a list of KEY=VALUE parted by ";":
 *   disc=LAYOUT  seed=N  dead=LBA,COUNT  silent=LBA,COUNT,READS,STRIDE  iso=PATH  correction=N  ...
 * With log=PATH, what the drive did is written there as JSON when the program ends. */
#include <stdio.h>
#include <string.h>

#include "sim_drive.h"

static char *log_path;

static void apply(const char *key, const char *value)
{
    static const char *const faults[FAULT_KINDS] = {
        "dead",  "flaky", "speed",   "silent",   "moving",  "concealed", "recovered", "bad_edc",
        "bad_q", "link",  "timeout", "hardware", "no_mode", "raw_only",  "stable",    "safedisc"
    };
    const struct {
        const char *name;
        int *field;
    } settings[] = {
        { "host", &sim.host },
        { "sends", &sim.sends },
        { "names", &sim.names },
        { "toc", &sim.toc },
        { "is_called_plextor", &sim.is_called_plextor },
        { "link_failures", &sim.link_failures },
        { "hangs_on", &sim.hangs_on },
        { "cuts_replies", &sim.cuts_replies },
        { "max_transfer", &sim.max_transfer },
        { "mislabelled", &sim.mislabelled },
        { "false_lead_out", &sim.false_lead_out },
        { "failure_sleep_ms", &sim.failure_sleep_ms },
        { "event_command", &sim.event_command },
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
    g_auto(GStrv) parts = g_strsplit(value, ",", 4);
    int numbers[4] = { 0, 1, 1, 1 };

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
            sim_add_fault(kind, numbers[0], numbers[1], numbers[2])->stride = numbers[3];
            return;
        }
    }
    g_error("PITLAND_SIM: unknown key \"%s\"", key);
}

static GBytes *read_file(const char *path)
{
    char *bytes = NULL;
    gsize size = 0;

    g_assert_true(g_file_get_contents(path, &bytes, &size, NULL));
    return g_bytes_new_take(bytes, size);
}

void sim_set_up(void)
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
        else if (strcmp(pair[0], "iso") == 0)
            sim.iso = read_file(pair[1]);
        else if (strcmp(pair[0], "log") == 0)
            log_path = g_strdup(pair[1]);
        else
            apply(pair[0], pair[1]);
    }
}

void sim_write_log(void)
{
    /* Child processes inherit the preload, but use no drive. */
    FILE *log = log_path && sim.commands > 0 ? fopen(log_path, "w") : NULL;

    if (!log)
        return;
    fprintf(log,
            "{\"ms\": %d, \"linear_ms\": %d, \"commands\": %d, \"sectors_read\": %d, "
            "\"edge_commands\": %d, \"failed_commands\": %d, \"failed_reads\": %d, "
            "\"careless_reads\": %d, \"commands_after_event\": %d, \"restored\": %s}\n",
            (int)(sim.seconds * 1000), sim.disc ? (int)(sim_linear_seconds() * 1000) : 0,
            sim.commands, sim.sectors_read, sim.edge_commands, sim.failed_commands,
            sim.failed_reads, sim.careless_reads, sim.commands_after_event,
            sim_settings_are_original() ? "true" : "false");
    fclose(log);
}
