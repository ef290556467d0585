/* Files being written. One that is freed without being committed leaves nothing behind. */
#pragma once

#include "base/source.h"

typedef struct PitFile PitFile;

/* Where a writer's output goes. It takes over `bytes`, and FALSE fails the writer's current call.
 */
typedef gboolean (*PitEmitFunc)(GBytes *bytes, gpointer user_data);

/* Starts a file that appears at `path` only when committed. Missing folders are created. Without
 * `replace`, an existing `path` is an error, both now and at the commit. With it, the file keeps
 * the mode of the one it replaces, which a symbolic link may lead to. */
PitFile *pit_file_create(const char *path, gboolean replace, GError **error);
/* The same, but a link is itself replaced, for a name that the user did not choose. */
PitFile *pit_file_create_in_place(const char *path, gboolean replace, GError **error);
/* Starts a nameless file in the temporary folder. */
PitFile *pit_file_create_spool(GError **error);
/* The same in that folder, which is made if it is missing. */
PitFile *pit_file_create_spool_in(const char *folder, GError **error);
/* Starts a file in the folder of `path`, whatever is there. It needs pit_file_aim() to be
 * committed. */
PitFile *pit_file_create_unaimed(const char *path, GError **error);
/* Gives it another name in the same folder. */
void pit_file_set_path(PitFile *file, const char *path);
/* Makes the checks of pit_file_create_in_place(). */
gboolean pit_file_aim(PitFile *file, gboolean replace, GError **error);
/* Takes over `fd`, which has its name already. `cancel` ends the wait for a full pipe. */
PitFile *pit_file_from_fd(int fd, const char *name, const gint *cancel);
void pit_file_free(PitFile *file);

gboolean pit_file_append(PitFile *file, const void *bytes, gsize size, GError **error);
/* Appends zeros, as a hole where the file system has those. */
gboolean pit_file_skip(PitFile *file, gsize size, GError **error);
/* Writes over what has been appended. */
gboolean pit_file_patch(PitFile *file, guint64 offset, GBytes *bytes, GError **error);
int pit_file_get_fd(const PitFile *file);
const char *pit_file_get_path(const PitFile *file);
gboolean pit_file_read_back(const PitFile *file, guint64 offset, void *into, gsize size,
                            GError **error);
/* Flushes it, and has the system forget its copy, so that it is read from the disk again. */
gboolean pit_file_settle(const PitFile *file, GError **error);
/* A reader of all that has been appended so far. */
PitSource *pit_file_reread(const PitFile *file, const char *name, GError **error);

/* Flushes to the disk and takes the name given at creation. */
gboolean pit_file_commit(PitFile *file, GError **error);
/* Without the flush, for the thousands of small files that can be made again. */
gboolean pit_file_commit_lightly(PitFile *file, GError **error);
/* Commits all of them or, on failure, for none: what they replaced is put back. The first goes
 * last, so that a sheet never stands without its data. */
gboolean pit_files_commit(PitFile *const *files, guint count, GError **error);
/* The same for one file under another name, in the same folder, replacing what is there. */
gboolean pit_file_commit_as(PitFile *file, const char *path, GError **error);

/* Waits for one of poll()'s `events`, or until the work is cancelled. */
gboolean pit_wait_for_fd(int fd, short events, const gint *cancel, GError **error);
/* What a symbolic link leads to, if that exists; otherwise a copy of `path`. */
char *pit_follow_link(const char *path);
/* Whether both paths exist and lead to one file. */
gboolean pit_same_file(const char *path, const char *other);

/* `inputs` may be NULL. */
gboolean pit_check_not_an_input(const char *path, const char *const *inputs, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitFile, pit_file_free)
