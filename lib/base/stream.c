#include "base/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

#define BLOCK_SIZE (256 << 10)

static int duplicate(int fd)
{
    return fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
}

PitStream *pit_stream_open(const char *path, const gint *cancel, GError **error)
{
    const char *name = path ? path : "standard input";
    /* Without O_NONBLOCK, opening a named pipe would wait for a writer. */
    const int fd = path ? open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : duplicate(STDIN_FILENO);
    struct stat info;

    if (fd < 0) {
        pit_set_errno_error(error, errno, name, "open");
        return NULL;
    }
    g_autoptr(PitStream) stream = g_new(PitStream, 1);
    *stream = (PitStream){ g_filename_display_name(name), fd, .cancel = cancel };
    if (fstat(fd, &info) != 0 || (S_ISDIR(info.st_mode) && (errno = EISDIR))) {
        pit_set_errno_error(error, errno, name, "open");
        return NULL;
    }
    /* Of a file that a script has read some of, only the rest is meant. Those in /proc give their
     * size as 0, whatever they hold. */
    stream->can_seek = S_ISREG(info.st_mode) && info.st_size > 0 && lseek(fd, 0, SEEK_CUR) == 0;
    stream->size = stream->can_seek ? (guint64)info.st_size : 0;
    return g_steal_pointer(&stream);
}

void pit_stream_close(PitStream *stream)
{
    /* A script that shares standard input expects it to be used up, unless the work never began. */
    if (stream->can_seek && stream->position > 0)
        lseek(stream->fd, 0, SEEK_END);
    close(stream->fd);
    g_free(stream->name);
    g_free(stream);
}

/* Returns less than `size` only at the end. */
static gssize read_on(PitStream *stream, guint8 *into, gsize size, GError **error)
{
    gsize done = 0;

    for (gssize got = -1; done < size && got != 0;) {
        if (!(stream->can_seek ? pit_check_cancel(stream->cancel, error)
                               : pit_wait_for_fd(stream->fd, POLLIN, stream->cancel, error)))
            return -1;
        got = stream->can_seek
                  ? pread(stream->fd, into + done, size - done, (off_t)stream->position)
                  : read(stream->fd, into + done, size - done);
        if (got < 0 && errno != EINTR && errno != EAGAIN) {
            g_set_error(error, PIT_ERROR, PIT_ERROR_IO,
                        "%s: cannot read at byte %" G_GUINT64_FORMAT ": %s", stream->name,
                        stream->position, g_strerror(errno));
            return -1;
        }
        done += (gsize)MAX(got, 0);
        stream->position += (guint64)MAX(got, 0);
    }
    return (gssize)done;
}

gssize pit_stream_read(gpointer data, guint64 offset, guint8 *into, gsize size, GError **error)
{
    PitStream *stream = data;

    if (stream->can_seek)
        stream->position = offset;
    if (offset < stream->position) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                    "%s: a pipe cannot go back to byte %" G_GUINT64_FORMAT, stream->name, offset);
        return -1;
    }
    while (stream->position < offset) {
        guint8 skipped[16 << 10];
        const gssize got =
            read_on(stream, skipped, MIN(offset - stream->position, sizeof skipped), error);

        if (got <= 0)
            return got;
    }
    return read_on(stream, into, size, error);
}

gboolean pit_file_append_all(PitFile *file, PitReadAtFunc read, gpointer data, GError **error)
{
    g_autofree guint8 *block = g_malloc(BLOCK_SIZE);
    gssize got = BLOCK_SIZE;

    for (guint64 offset = 0; got == BLOCK_SIZE; offset += BLOCK_SIZE) {
        got = read(data, offset, block, BLOCK_SIZE, error);
        if (got < 0 || !pit_file_append(file, block, (gsize)got, error))
            return FALSE;
    }
    return TRUE;
}

PitSource *pit_stream_to_source(PitStream *stream, GError **error)
{
    if (!stream->can_seek) {
        g_autoptr(PitFile) spool = pit_file_create_spool(error);

        return spool && pit_file_append_all(spool, pit_stream_read, stream, error)
                   ? pit_file_reread(spool, stream->name, error)
                   : NULL;
    }
    stream->position = stream->size;

    const int fd = duplicate(stream->fd);
    if (fd >= 0)
        return pit_source_from_fd(fd, stream->name, stream->size);
    pit_set_errno_error(error, errno, stream->name, "read");
    return NULL;
}

/* A terminal or a socket may well be both. */
gboolean pit_check_standard_output(const char *const *inputs, GError **error)
{
    return !g_file_test("/dev/stdout", G_FILE_TEST_IS_REGULAR) ||
           pit_check_not_an_input("/dev/stdout", inputs, NULL) ||
           PIT_FAIL(error, ARGUMENT, "standard output: is part of the source; name another target");
}

/* A write that waits for a pipe's reader cannot be stopped. O_NONBLOCK on standard output itself
 * would reach the other programs that hold it, so the pipe is opened anew. */
PitFile *pit_standard_output(const gint *cancel, GError **error)
{
    struct stat info;
    int fd = fstat(STDOUT_FILENO, &info) == 0 && S_ISFIFO(info.st_mode)
                 ? open("/proc/self/fd/1", O_WRONLY | O_NONBLOCK | O_CLOEXEC)
                 : -1;

    if (fd >= 0 || (fd = duplicate(STDOUT_FILENO)) >= 0)
        return pit_file_from_fd(fd, "standard output", cancel);
    pit_set_errno_error(error, errno, "standard output", "write");
    return NULL;
}
