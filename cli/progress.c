#include "progress.h"

#include <stdio.h>
#include <unistd.h>

#include "console.h"
#include "signals.h"

#define TICK (100 * G_TIME_SPAN_MILLISECOND)

static GMutex lock;
static struct {
    gboolean is_shown, is_ticking;
    gint64 start, late;
    guint64 done, total;
    guint discs_done, discs;
    char activity[64];
} progress;

static void append_duration(GString *line, double seconds)
{
    const int whole = (int)MIN(seconds, 359999);

    g_string_append_printf(line, "%d:%02d", whole / 60, whole % 60);
}

static void append_figures(GString *line)
{
    const guint64 done = progress.done, total = progress.total;

    if (progress.start == 0)
        progress.start = g_get_monotonic_time();

    const double seconds = (double)(g_get_monotonic_time() - progress.start) / G_USEC_PER_SEC;
    const double speed = seconds > 0.05 ? (double)done / seconds : 0;
    if (progress.activity[0])
        append_duration(line, seconds);
    else
        g_string_append_printf(line, "%.0f MB", (double)done / 1e6);
    g_string_append_printf(line, "  %.1f MB/s", speed / 1e6);
    if (total > 0 && done <= total)
        g_string_append_printf(line, "  %d%%", (int)(100 * done / total));
    if (total > 0 && (done == total || (done < total && speed > 0))) {
        append_duration(g_string_append(line, "  "),
                        done < total ? (double)(total - done) / speed : 0);
        g_string_append(line, " left");
    }
    if (progress.activity[0])
        g_string_append(line, "  ");
}

/* Called with the lock held. */
static void draw(void)
{
    g_autoptr(GString) line = g_string_new(NULL);

    if (progress.discs > 1)
        g_string_printf(line, "%u of %u discs  ", progress.discs_done, progress.discs);
    if (progress.total > 0 || !progress.activity[0])
        append_figures(line);
    g_string_append(line, progress.activity);
    fprintf(stderr, "\r%s\033[K", cli_is_interrupted(NULL) ? "Stopping" : line->str);
}

/* A drive can struggle with one sector for seconds, and the clock then shows signs of life. */
static gpointer tick(G_GNUC_UNUSED gpointer unused)
{
    for (;;) {
        g_usleep(TICK);
        g_mutex_lock(&lock);
        if (progress.is_shown)
            draw();
        g_mutex_unlock(&lock);
    }
    return NULL;
}

void cli_reset_progress(void)
{
    g_mutex_lock(&lock);
    progress.start = 0;
    progress.late = g_get_monotonic_time() + TICK;
    g_mutex_unlock(&lock);
}

void cli_show_progress(guint64 done, guint64 total, const char *activity,
                       G_GNUC_UNUSED gpointer unused)
{
    if (cli_quiet || !isatty(STDERR_FILENO))
        return;
    g_mutex_lock(&lock);
    progress.done = done;
    progress.total = total;
    g_strlcpy(progress.activity, activity ? activity : "", sizeof progress.activity);
    progress.is_shown = TRUE;
    draw();
    if (activity && !progress.is_ticking) {
        GThread *ticker = g_thread_try_new("pitland-clock", tick, NULL, NULL);

        g_clear_pointer(&ticker, g_thread_unref);
        progress.is_ticking = TRUE;
    }
    g_mutex_unlock(&lock);
}

void cli_show_discs(guint discs_done, guint discs, guint64 done, guint64 total)
{
    g_mutex_lock(&lock);
    progress.discs_done = discs_done;
    progress.discs = discs;
    g_mutex_unlock(&lock);
    cli_show_progress(done, total, NULL, NULL);
}

void cli_show_late_progress(guint64 done, guint64 total, const char *activity, gpointer unused)
{
    g_mutex_lock(&lock);
    const gboolean is_due = g_get_monotonic_time() >= progress.late;
    if (progress.start == 0)
        progress.start = g_get_monotonic_time();
    g_mutex_unlock(&lock);
    if (is_due)
        cli_show_progress(done, total, activity, unused);
}

void cli_hide_progress(void)
{
    g_mutex_lock(&lock);
    if (progress.is_shown)
        fputs("\r\033[K", stderr);
    progress.is_shown = FALSE;
    g_mutex_unlock(&lock);
}
