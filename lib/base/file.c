#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

#define FD_FOLDER      "/proc/self/fd"
#define CANCEL_POLL_MS 50

struct PitFile {
    int fd;
    char *path;      /* the final name; for a spool, a description */
    char *place;     /* where that name leads; NULL if it gets none */
    char *temporary; /* NULL while there is nothing to remove */
    gboolean replace;
    guint64 size;
    const gint *cancel;
};

static gboolean fail_exists(const char *path, GError **error)
{
    return PIT_FAIL(error, EXISTS, "%s: already exists", path);
}

static gboolean check_target(const char *path, gboolean replace, GError **error)
{
    struct stat info;

    if (lstat(path, &info) != 0)
        return TRUE;
    /* A rename would put a file in the place of /dev/null or the like. */
    if (stat(path, &info) == 0 && !S_ISREG(info.st_mode))
        return PIT_FAIL(error, ARGUMENT, "%s: is not a regular file", path);
    return replace || fail_exists(path, error);
}

static char *name_beside(const char *path, const char *ending)
{
    g_autofree char *folder = g_path_get_dirname(path);

    return g_strconcat(folder, "/.pitland-", ending, NULL);
}

/* A file without a name is gone even after SIGKILL. Not every file system has those. */
static int open_hidden(const char *path, char **temporary)
{
    g_autofree char *folder = g_path_get_dirname(path);

    if (g_mkdir_with_parents(folder, 0777) != 0)
        return -1;

    const int fd =
        access(FD_FOLDER, F_OK) == 0 ? open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666) : -1;
    if (fd >= 0)
        return fd;
    *temporary = name_beside(path, "XXXXXX");
    return g_mkstemp_full(*temporary, O_RDWR | O_CLOEXEC, 0666);
}

/* Some file systems have neither modes nor owners, and only root may give a file away. */
static void take_after(int fd, const char *path)
{
    struct stat old;

    if (lstat(path, &old) != 0 || !S_ISREG(old.st_mode))
        return;

    const gboolean has_group =
        fchown(fd, old.st_uid, old.st_gid) == 0 || fchown(fd, (uid_t)-1, old.st_gid) == 0;
    /* What the old group was allowed is not meant for another. */
    fchmod(fd, old.st_mode & (has_group ? 0777 : 0707));
}

static PitFile *create_hidden(const char *path, const char *place, GError **error)
{
    g_autofree char *temporary = NULL;
    const int fd = open_hidden(place, &temporary);

    if (fd < 0) {
        pit_set_errno_error(error, errno, path, "create");
        return NULL;
    }
    PitFile *file = g_new(PitFile, 1);
    *file = (PitFile){ fd, g_strdup(path), g_strdup(place), g_steal_pointer(&temporary),
                       .replace = FALSE };
    return file;
}

static PitFile *create(const char *path, const char *place, gboolean replace, GError **error)
{
    PitFile *file = check_target(path, replace, error) ? create_hidden(path, place, error) : NULL;

    if (file) {
        file->replace = replace;
        take_after(file->fd, place);
    }
    return file;
}

PitFile *pit_file_create_unaimed(const char *path, GError **error)
{
    return create_hidden(path, path, error);
}

void pit_file_set_path(PitFile *file, const char *path)
{
    g_free(file->path);
    g_free(file->place);
    file->path = g_strdup(path);
    file->place = g_strdup(path);
}

gboolean pit_file_aim(PitFile *file, gboolean replace, GError **error)
{
    file->replace = replace;
    take_after(file->fd, file->place);
    return check_target(file->path, replace, error);
}

char *pit_follow_link(const char *path)
{
    char *real = g_file_test(path, G_FILE_TEST_IS_SYMLINK) ? realpath(path, NULL) : NULL;

    return real ? real : g_strdup(path);
}

PitFile *pit_file_create(const char *path, gboolean replace, GError **error)
{
    g_autofree char *place = pit_follow_link(path);

    if (!replace || !g_file_test(place, G_FILE_TEST_IS_SYMLINK))
        return create(path, place, replace, error);
    g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT, "%s: is a link that leads nowhere", path);
    return NULL;
}

PitFile *pit_file_create_in_place(const char *path, gboolean replace, GError **error)
{
    return create(path, path, replace, error);
}

PitFile *pit_file_create_spool(GError **error)
{
    g_autofree char *name = g_strdup_printf("spool file in %s (TMPDIR)", g_get_tmp_dir());
    g_autofree char *temporary = g_build_filename(g_get_tmp_dir(), "pitland-XXXXXX", NULL);
    const int fd = g_mkstemp_full(temporary, O_RDWR | O_CLOEXEC, 0600);

    if (fd < 0) {
        pit_set_errno_error(error, errno, name, "create");
        return NULL;
    }
    unlink(temporary);
    return pit_file_from_fd(fd, name, NULL);
}

PitFile *pit_file_create_spool_in(const char *folder, GError **error)
{
    g_autofree char *name = g_strconcat("spool file in ", folder, NULL);
    g_autofree char *place = g_build_filename(folder, "spool", NULL);
    PitFile *file = create_hidden(name, place, error);

    if (file && file->temporary)
        unlink(file->temporary);
    if (file) {
        g_clear_pointer(&file->temporary, g_free);
        g_clear_pointer(&file->place, g_free);
    }
    return file;
}

PitFile *pit_file_from_fd(int fd, const char *name, const gint *cancel)
{
    PitFile *file = g_new(PitFile, 1);

    *file = (PitFile){ .fd = fd, .path = g_strdup(name), .cancel = cancel };
    return file;
}

void pit_file_free(PitFile *file)
{
    if (file->temporary)
        unlink(file->temporary);
    close(file->fd);
    g_free(file->temporary);
    g_free(file->path);
    g_free(file->place);
    g_free(file);
}

gboolean pit_file_append(PitFile *file, const void *bytes, gsize size, GError **error)
{
    for (gsize done = 0; done < size;) {
        const gssize put = write(file->fd, (const guint8 *)bytes + done, size - done);

        if (put >= 0)
            done += (gsize)put;
        else if (errno != EINTR && errno != EAGAIN)
            return PIT_FAIL_ERRNO(error, errno, file->path, "write");
        else if (!pit_wait_for_fd(file->fd, POLLOUT, file->cancel, error))
            return FALSE;
    }
    file->size += size;
    return TRUE;
}

gboolean pit_file_skip(PitFile *file, gsize size, GError **error)
{
    file->size += size;
    return (ftruncate(file->fd, (off_t)file->size) == 0 && lseek(file->fd, 0, SEEK_END) >= 0) ||
           PIT_FAIL_ERRNO(error, errno, file->path, "write");
}

gboolean pit_file_patch(PitFile *file, guint64 offset, GBytes *bytes, GError **error)
{
    const guint64 size = file->size;
    const gboolean ok =
        (lseek(file->fd, (off_t)offset, SEEK_SET) >= 0 ||
         PIT_FAIL_ERRNO(error, errno, file->path, "write")) &&
        pit_file_append(file, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), error);

    file->size = size;
    lseek(file->fd, 0, SEEK_END);
    return ok;
}

int pit_file_get_fd(const PitFile *file)
{
    return file->fd;
}

const char *pit_file_get_path(const PitFile *file)
{
    return file->path;
}

gboolean pit_file_read_back(const PitFile *file, guint64 offset, void *into, gsize size,
                            GError **error)
{
    for (gsize done = 0; done < size;) {
        const gssize got =
            pread(file->fd, (guint8 *)into + done, size - done, (off_t)(offset + done));

        if (got > 0)
            done += (gsize)got;
        else if (got == 0 || errno != EINTR)
            return PIT_FAIL_ERRNO(error, got ? errno : EIO, file->path, "read");
    }
    return TRUE;
}

PitSource *pit_file_reread(const PitFile *file, const char *name, GError **error)
{
    /* A library may have written through the descriptor. */
    struct stat info;
    const int fd = fstat(file->fd, &info) == 0 ? fcntl(file->fd, F_DUPFD_CLOEXEC, 0) : -1;

    if (fd >= 0)
        return pit_source_from_fd(fd, name, (guint64)info.st_size);
    pit_set_errno_error(error, errno, file->path, "read");
    return NULL;
}

static int rename_to_new(const char *from, const char *to)
{
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return 0;
    if (errno != EINVAL && errno != ENOSYS)
        return -1;
    /* NFS and FUSE lack the flag. */
    if (access(to, F_OK) != 0)
        return rename(from, to);
    errno = EEXIST;
    return -1;
}

static gboolean flush(const PitFile *file, GError **error)
{
    return fsync(file->fd) == 0 || errno == EINVAL ||
           PIT_FAIL_ERRNO(error, errno, file->path, "write");
}

gboolean pit_file_settle(const PitFile *file, GError **error)
{
    if (!flush(file, error))
        return FALSE;
    posix_fadvise(file->fd, 0, 0, POSIX_FADV_DONTNEED);
    return TRUE;
}

/* Only a rename can replace a file in one step, and that needs a name. */
static gboolean take_temporary_name(PitFile *file, GError **error)
{
    if (file->temporary)
        return TRUE;

    g_autofree char *link = g_strdup_printf(FD_FOLDER "/%d", file->fd);
    g_autofree char *unique = g_uuid_string_random();
    g_autofree char *name = name_beside(file->place, unique);
    if (linkat(AT_FDCWD, link, AT_FDCWD, name, AT_SYMLINK_FOLLOW) != 0)
        return PIT_FAIL_ERRNO(error, errno, file->path, "create");
    file->temporary = g_steal_pointer(&name);
    return TRUE;
}

static gboolean take_name(PitFile *file, const char *path, gboolean replace, GError **error)
{
    if (!take_temporary_name(file, error))
        return FALSE;
    if ((replace ? rename(file->temporary, path) : rename_to_new(file->temporary, path)) != 0)
        return errno == EEXIST ? fail_exists(path, error)
                               : PIT_FAIL_ERRNO(error, errno, path, "create");
    g_clear_pointer(&file->temporary, g_free);
    return TRUE;
}

gboolean pit_file_commit(PitFile *file, GError **error)
{
    return !file->place ||
           (flush(file, error) && take_name(file, file->place, file->replace, error));
}

gboolean pit_file_commit_lightly(PitFile *file, GError **error)
{
    return take_name(file, file->place, file->replace, error);
}

gboolean pit_file_commit_as(PitFile *file, const char *path, GError **error)
{
    return flush(file, error) && take_name(file, path, TRUE, error);
}

/* Moves away what `file` replaces, if anything. `*backup` gets its name there. */
static gboolean set_aside(const PitFile *file, gpointer *backup, GError **error)
{
    g_autofree char *name = g_strconcat(file->temporary, ".old", NULL);

    if (!file->replace || g_file_test(file->place, G_FILE_TEST_IS_DIR))
        return TRUE;
    if (rename(file->place, name) != 0)
        return errno == ENOENT || PIT_FAIL_ERRNO(error, errno, file->path, "replace");
    *backup = g_steal_pointer(&name);
    return TRUE;
}

gboolean pit_files_commit(PitFile *const *files, guint count, GError **error)
{
    g_autoptr(GPtrArray) backups = g_ptr_array_new_with_free_func(g_free);
    gboolean ok = TRUE;

    if (count == 1)
        return pit_file_commit(files[0], error);
    for (guint i = 0; i < count; i++) {
        if (!flush(files[i], error))
            return FALSE;
    }
    for (guint i = 0; i < count; i++) {
        if (!take_temporary_name(files[i], error))
            return FALSE;
    }
    g_ptr_array_set_size(backups, (int)count);
    for (guint i = 0; ok && i < count; i++)
        ok = set_aside(files[i], &backups->pdata[i], error);
    for (guint i = count; ok && i > 0; i--)
        ok = take_name(files[i - 1], files[i - 1]->place, files[i - 1]->replace, error);
    for (guint i = 0; i < count; i++) {
        const char *backup = backups->pdata[i];

        if (!ok && !files[i]->temporary)
            unlink(files[i]->place);
        if (!backup)
            continue;
        if (ok)
            unlink(backup);
        else
            rename(backup, files[i]->place);
    }
    return ok;
}

gboolean pit_wait_for_fd(int fd, short events, const gint *cancel, GError **error)
{
    /* What else poll() may find is left to the read or write that follows. */
    while (pit_check_cancel(cancel, error)) {
        const int ready = poll(&(struct pollfd){ fd, events, 0 }, 1, CANCEL_POLL_MS);

        if (ready > 0 || (ready < 0 && errno != EINTR))
            return TRUE;
    }
    return FALSE;
}

gboolean pit_same_file(const char *path, const char *other)
{
    struct stat a, b;

    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

gboolean pit_check_not_an_input(const char *path, const char *const *inputs, GError **error)
{
    for (; inputs && *inputs; inputs++) {
        if (pit_same_file(*inputs, path))
            return PIT_FAIL(error, ARGUMENT, "%s: is part of the source; name another target",
                            path);
    }
    return TRUE;
}
