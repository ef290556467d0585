/* Opens discs with a task's options. What the user should be told becomes the task's findings. The
 * reader is the caller's, and may be given to this task, to another, or to pit_reader_read(). On
 * failure, both functions return NULL and set `error`. */
#ifndef PITLAND_OPEN_H
#define PITLAND_OPEN_H

#include <pitland/reader.h>
#include <pitland/task.h>

G_BEGIN_DECLS

/* `path` is an image or a drive, or NULL for the first drive that holds a disc. A drive can take a
 * minute. */
PIT_API PitReader *pit_task_open(PitTask *task, const char *path, GError **error);

/* Returns a handle and sets `*size`, or returns NULL if there is no such file. For a file that is
 * there but cannot be used, return a handle whose reads fail: a missing one may be done without. */
typedef gpointer (*PitOpenFunc)(const char *name, guint64 *size, gpointer data);
/* Reads exactly `size` bytes, which lie inside the file, or returns FALSE. */
typedef gboolean (*PitReadFunc)(gpointer file, guint64 offset, void *into, gsize size);
typedef void (*PitCloseFunc)(gpointer file);

/* Opens an image that the caller keeps: in memory, in an archive, or anywhere else. `open_file` is
 * asked for `name`, and for the files that may go with it, such as a sheet's BIN. Those are named
 * as paths beside `name`. It is called only before this returns.
 *
 * The other two are called on whichever thread uses or frees the reader. Each handle is closed
 * once, at the latest with the reader. `close_file` may be NULL. */
PIT_API PitReader *pit_task_open_with(PitTask *task, const char *name, PitOpenFunc open_file,
                                      PitReadFunc read_file, PitCloseFunc close_file, gpointer data,
                                      GError **error);

G_END_DECLS

#endif
