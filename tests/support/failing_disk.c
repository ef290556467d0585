/* A disk that fails, to be preloaded or linked in.
 *
 * PITLAND_FAIL is for writes to files under the current folder. With full:N the disk is full after
 * N bytes, with kill:N the process is killed there, with interrupt:N it gets SIGINT, with rot:N
 * that byte is silently changed, and with flush fsync() fails.
 *
 * PITLAND_REFUSE lists other calls that fail, as CALL=ERRNO or CALL:PATH=ERRNO with spaces between.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#define EXPORT __attribute__((visibility("default")))

static int is_ours(int fd)
{
    char entry[32], target[PATH_MAX] = "", folder[PATH_MAX];

    snprintf(entry, sizeof entry, "/proc/self/fd/%d", fd);
    return fd > STDERR_FILENO && readlink(entry, target, sizeof target - 1) > 0 &&
           getcwd(folder, sizeof folder) && strncmp(target, folder, strlen(folder)) == 0;
}

/* Sets errno if so. */
static int is_refused(const char *call, const char *path)
{
    const char *list = getenv("PITLAND_REFUSE");
    char key[PATH_MAX];
    const int length = snprintf(key, sizeof key, "%s%s%s=", call, *path ? ":" : "", path);

    for (const char *at = list; at && (at = strstr(at, key)); at++) {
        if (at == list || at[-1] == ' ') {
            errno = (int)strtol(at + length, NULL, 10);
            return 1;
        }
    }
    return 0;
}

static ssize_t write_with_rot(int fd, const unsigned char *bytes, size_t size, size_t place)
{
    const off_t start = lseek(fd, 0, SEEK_CUR);
    const ssize_t written = syscall(SYS_write, fd, bytes, size);

    if (place < size &&
        pwrite(fd, &(unsigned char){ bytes[place] ^ 1 }, 1, start + (off_t)place) != 1)
        return -1;
    return written;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
EXPORT ssize_t write(int fd, const void *bytes, size_t size)
{
    static size_t written;
    const char *how = getenv("PITLAND_FAIL"), *colon = how ? strchr(how, ':') : NULL;

    if (colon && size > 0 && is_ours(fd)) {
        const size_t room = strtoul(colon + 1, NULL, 10);
        const size_t before = __atomic_fetch_add(&written, size, __ATOMIC_RELAXED);

        if (how[0] == 'r')
            return write_with_rot(fd, bytes, size, room - before);
        if (before >= room && how[0] == 'k')
            raise(SIGKILL);
        if (before >= room && how[0] == 'i') {
            raise(SIGINT);
            return syscall(SYS_write, fd, bytes, size);
        }
        if (before >= room) {
            errno = ENOSPC;
            return -1;
        }
        size = size < room - before ? size : room - before;
    }
    return syscall(SYS_write, fd, bytes, size);
}

EXPORT ssize_t writev(int fd, const struct iovec *parts, int count)
{
    return count > 0 && is_ours(fd) ? write(fd, parts->iov_base, parts->iov_len)
                                    : syscall(SYS_writev, fd, parts, count);
}

EXPORT int fsync(int fd)
{
    const char *how = getenv("PITLAND_FAIL");

    if (is_refused("fsync", ""))
        return -1;
    if (!how || strcmp(how, "flush") != 0 || !is_ours(fd))
        return (int)syscall(SYS_fsync, fd);
    errno = ENOSPC;
    return -1;
}

EXPORT int open(const char *path, int flags, ...)
{
    const int is_nameless = (flags & O_TMPFILE) == O_TMPFILE;
    va_list arguments;

    va_start(arguments, flags);
    const mode_t mode = is_nameless || flags & O_CREAT ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    return is_refused("open", is_nameless ? "O_TMPFILE" : path)
               ? -1
               : openat(AT_FDCWD, path, flags, mode);
}

/* These three fill their buffer even if they fail. "mount" puts a file on another device. */
EXPORT int stat(const char *path, struct stat *info)
{
    if (fstatat(AT_FDCWD, path, info, 0) != 0)
        return -1;
    info->st_dev += (dev_t)is_refused("mount", path);
    return -is_refused("stat", path);
}

EXPORT int lstat(const char *path, struct stat *info)
{
    return fstatat(AT_FDCWD, path, info, AT_SYMLINK_NOFOLLOW) != 0 ? -1
                                                                   : -is_refused("lstat", path);
}

EXPORT ssize_t pread(int fd, void *bytes, size_t size, off_t offset)
{
    const ssize_t got = preadv(fd, &(struct iovec){ bytes, size }, 1, offset);

    return is_refused("pread", "") ? -1 : got;
}

EXPORT int access(const char *path, int mode)
{
    return is_refused("access", path) ? -1 : faccessat(AT_FDCWD, path, mode, 0);
}

EXPORT int mkdir(const char *path, mode_t mode)
{
    return is_refused("mkdir", "") ? -1 : mkdirat(AT_FDCWD, path, mode);
}

EXPORT int fchown(int fd, uid_t owner, gid_t group)
{
    return is_refused(owner == (uid_t)-1 ? "chgrp" : "chown", "")
               ? -1
               : fchownat(fd, "", owner, group, AT_EMPTY_PATH);
}

EXPORT int ftruncate(int fd, off_t size)
{
    return is_refused("ftruncate", "") ? -1 : (int)syscall(SYS_ftruncate, fd, size);
}

EXPORT off_t lseek(int fd, off_t offset, int whence)
{
    return is_refused("lseek", "") ? -1 : syscall(SYS_lseek, fd, offset, whence);
}

EXPORT int linkat(int folder, const char *from, int new_folder, const char *to, int flags)
{
    return is_refused("linkat", "") ? -1
                                    : (int)syscall(SYS_linkat, folder, from, new_folder, to, flags);
}

EXPORT int rename(const char *from, const char *to)
{
    return is_refused("rename", from) ? -1 : renameat(AT_FDCWD, from, AT_FDCWD, to);
}

EXPORT int renameat2(int folder, const char *from, int new_folder, const char *to, unsigned flags)
{
    return is_refused("renameat2", "")
               ? -1
               : (int)syscall(SYS_renameat2, folder, from, new_folder, to, flags);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
