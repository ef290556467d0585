/* Converts a drive's disc, or any image, and shows a progress bar. Ctrl-C cancels it.
 *
 *   cc convert.c $(pkg-config --cflags --libs pitland) -o convert-disc
 *   ./convert-disc game.cue game.chd
 *   ./convert-disc /dev/sr0 album.cue read-correction=6 force
 */
#include <signal.h>

#include <pitland/pitland.h>

static PitTask *task;

static void interrupt(G_GNUC_UNUSED int number)
{
    pit_task_cancel(task); /* NOLINT(bugprone-signal-handler): it is made for this */
}

static void draw_bar(guint64 done, guint64 total, const char *activity, G_GNUC_UNUSED gpointer data)
{
    const int percent = total ? (int)(100 * done / total) : 0;

    g_printerr("\r[%-25.*s] %3d%% %-45s", percent / 4, "#########################", percent,
               activity ? activity : "");
}

/* Each word is NAME or NAME=VALUE. */
static gboolean set_options(char **words, GError **error)
{
    for (; *words; words++) {
        g_auto(GStrv) parts = g_strsplit(*words, "=", 2);

        if (parts[0] && !pit_task_set_option(task, parts[0], parts[1], error))
            return FALSE;
    }
    return TRUE;
}

static PitOutcome convert(const char *source, const char *target, GError **error)
{
    g_autoptr(PitReader) reader = pit_task_open(task, source, error);

    return reader ? pit_task_convert(task, reader, target, error) : PIT_OUTCOME_FAILED;
}

int main(int argc, char **argv)
{
    if (argc < 3) {
        g_printerr("usage: convert-disc SOURCE TARGET [OPTION[=VALUE]...]\n");
        return 2;
    }
    g_autoptr(GError) error = NULL;
    PitOutcome outcome = PIT_OUTCOME_FAILED;
    PitSeverity severity;
    const char *text;

    task = pit_task_new();
    pit_task_set_progress(task, draw_bar, NULL);
    signal(SIGINT, interrupt);
    if (set_options(argv + 3, &error))
        outcome = convert(argv[1], argv[2], &error);
    signal(SIGINT, SIG_DFL);

    g_printerr("\n");
    for (guint i = 0; (text = pit_task_get_finding(task, i, &severity, NULL, NULL)); i++)
        g_printerr("%s: %s\n", severity == PIT_DAMAGE ? "damage" : "note", text);
    if (error)
        g_printerr("%s\n", error->message);
    pit_task_free(task);
    return (int)outcome;
}
