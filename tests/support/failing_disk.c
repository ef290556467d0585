/* An LD_PRELOAD for writes to files under the current folder. With PITLAND_FAIL=full:N the disk is
 * full after N bytes, with kill:N the process is killed there, and with flush fsync() fails. */
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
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

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
EXPORT ssize_t write(int fd, const void *bytes, size_t size)
{
    static size_t written;
    const char *how = getenv("PITLAND_FAIL"), *colon = how ? strchr(how, ':') : NULL;

    if (colon && size > 0 && is_ours(fd)) {
        const size_t room = strtoul(colon + 1, NULL, 10);
        const size_t before = __atomic_fetch_add(&written, size, __ATOMIC_RELAXED);

        if (before >= room && how[0] == 'k')
            raise(SIGKILL);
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

    if (!how || strcmp(how, "flush") != 0 || !is_ours(fd))
        return (int)syscall(SYS_fsync, fd);
    errno = ENOSPC;
    return -1;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
