/* A task is one piece of work on a disc: its options, its progress, and what it found. It opens any
 * number of readers, and then converts, verifies or repairs once.
 *
 * Use a task from one thread at a time; only pit_task_cancel() is for any thread. Tasks share
 * nothing, so several may run side by side. The calls block, and may use threads of their own
 * meanwhile, but each callback comes on the thread that called. */
#ifndef PITLAND_TASK_H
#define PITLAND_TASK_H

#include <glib.h>

#include <pitland/export.h>

G_BEGIN_DECLS

typedef struct PitTask PitTask;

/* How a task ended. These are the command's exit statuses. There will be no others. */
typedef enum {
    PIT_OUTCOME_CLEAN = 0,   /* the right bytes, by every check that the input offers */
    PIT_OUTCOME_FAILED = 1,  /* the GError says why */
    PIT_OUTCOME_DAMAGED = 3, /* finished, but at least one finding is PIT_DAMAGE */
} PitOutcome;

/* There will be no others. */
typedef enum {
    PIT_NOTE,
    PIT_LOSS,   /* the target cannot hold something */
    PIT_DAMAGE, /* the bytes are not, or may not be, the disc's */
} PitSeverity;

/* `done` and `total` count bytes, and are 0 while a drive is being opened. A repair reads twice,
 * and its `total` grows if it lengthens the image. `activity` says in a few words what a drive is
 * doing, or is NULL. It lasts until the callback returns. */
typedef void (*PitProgressFunc)(guint64 done, guint64 total, const char *activity, gpointer data);

PIT_API PitTask *pit_task_new(void);
/* Takes NULL too. The readers that it has opened stay usable. */
PIT_API void pit_task_free(PitTask *task);

/* Names and values are those of the command's options, such as "merge-tracks" and "false". A NULL
 * `value` is the bare option. Both are copied. An unknown name or a bad value fails as
 * PIT_ERROR_ARGUMENT. An option holds for the calls that follow. Most of those that have no use for
 * it pass it over; docs/library.md lists the rest. */
PIT_API gboolean pit_task_set_option(PitTask *task, const char *name, const char *value,
                                     GError **error);

/* `progress` is called about ten times a second while sectors are read, and after the last. Opening
 * a drive calls it only once. It may be NULL. It may cancel the task and get its findings, but call
 * nothing else on it or on its readers. */
PIT_API void pit_task_set_progress(PitTask *task, PitProgressFunc progress, gpointer data);
/* Makes the call under way, and each later one, fail soon as PIT_ERROR_CANCELLED. Any thread or a
 * signal handler may call it, until the task is freed. A call that has read everything may still
 * finish, and a conversion with "refine" finishes with what it has gained, as damaged. */
PIT_API void pit_task_cancel(PitTask *task);

/* Gives a finding as a sentence that names its place, or NULL after the last. `index` counts from
 * 0. The text is the task's, and lasts as long. It may quote a disc or a file name as it stands.
 * For damaged or protected sectors, those are the `*count` from `*lba`. Other findings may have a
 * `*count` of 0 though their text names sectors. Any of the three may be NULL. */
PIT_API const char *pit_task_get_finding(const PitTask *task, guint index, PitSeverity *severity,
                                         int *lba, int *count);
/* The whole result, with hashes and file names, as the command prints it with --json. Unless the
 * task has finished, that is only its "warnings". Free it with g_free(). */
PIT_API char *pit_task_to_json(const PitTask *task);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitTask, pit_task_free)

G_END_DECLS

#endif
