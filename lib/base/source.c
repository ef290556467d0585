#include "base/source.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

#define REST_BLOCK_SIZE (256 << 10)

typedef struct {
    PitSource source;
    int fd;
} FileSource;

gpointer pit_source_new(gsize struct_size, const PitSourceClass *klass, const char *name,
                        guint64 size)
{
    PitSource *source = g_atomic_rc_box_alloc0(struct_size);

    source->klass = klass;
    source->name = g_filename_display_name(name);
    source->size = size;
    return source;
}

PitSource *pit_source_ref(PitSource *source)
{
    return g_atomic_rc_box_acquire(source);
}

static void clear_source(gpointer data)
{
    PitSource *source = data;

    if (source->klass->finalize)
        source->klass->finalize(source);
    g_free(source->name);
    g_free(source->flaw);
}

void pit_source_unref(PitSource *source)
{
    g_atomic_rc_box_release_full(source, clear_source);
}

static gboolean fail_truncated(const PitSource *source, guint64 end, guint64 needed, GError **error)
{
    return PIT_FAIL(error, CORRUPT,
                    "%s: the file is truncated: it ends at byte %" G_GUINT64_FORMAT
                    ", but should reach byte %" G_GUINT64_FORMAT,
                    source->name, end, needed);
}

gboolean pit_source_read(PitSource *source, guint64 offset, void *into, gsize size, GError **error)
{
    if (offset > source->size || size > source->size - offset)
        return fail_truncated(source, source->size, offset + size, error);
    if (source->klass->check)
        source->was_read = TRUE;
    return size == 0 || source->klass->read(source, offset, into, size, error);
}

gboolean pit_source_read_rest(PitSource *source, guint64 offset, const gint *cancel, GError **error)
{
    g_autofree guint8 *block = g_malloc(REST_BLOCK_SIZE);

    for (; offset < source->size; offset += REST_BLOCK_SIZE) {
        if (!pit_check_cancel(cancel, error) ||
            !pit_source_read(source, offset, block, MIN(source->size - offset, REST_BLOCK_SIZE),
                             error))
            return FALSE;
    }
    return TRUE;
}

gssize pit_span_read(gpointer data, guint64 offset, guint8 *into, gsize size, GError **error)
{
    const PitSpan *span = data;

    offset = span->start + MIN(offset, span->end - span->start);
    size = MIN(size, span->end - offset);
    return pit_source_read(span->source, offset, into, size, error) ? (gssize)size : -1;
}

static gboolean read_file(PitSource *source, guint64 offset, guint8 *into, gsize size,
                          GError **error)
{
    const FileSource *file = (FileSource *)source;

    for (gsize done = 0; done < size;) {
        const gssize got = pread(file->fd, into + done, size - done, (off_t)(offset + done));

        if (got > 0)
            done += (gsize)got;
        else if (got == 0)
            return fail_truncated(source, offset + done, offset + size, error);
        else if (errno != EINTR)
            return PIT_FAIL(error, IO, "%s: cannot read at byte %" G_GUINT64_FORMAT ": %s",
                            source->name, offset + done, g_strerror(errno));
    }
    return TRUE;
}

static void close_file(PitSource *source)
{
    close(((FileSource *)source)->fd);
}

PitSource *pit_source_from_fd(int fd, const char *name, guint64 size)
{
    static const PitSourceClass klass = { .read = read_file, .finalize = close_file };
    FileSource *file = pit_source_new(sizeof *file, &klass, name, size);

    file->fd = fd;
    return &file->source;
}

PitSource *pit_source_open(const char *path, GError **error)
{
    /* Without O_NONBLOCK, opening a named pipe would wait for a writer. */
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    struct stat info;

    if (fd < 0 || fstat(fd, &info) != 0)
        pit_set_errno_error(error, errno, path, "open");
    else if (!S_ISREG(info.st_mode))
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNKNOWN_FORMAT, "%s: is %s, not a regular file",
                    path, S_ISDIR(info.st_mode) ? "a folder" : "a pipe or device");
    else
        return pit_source_from_fd(fd, path, (guint64)info.st_size);
    if (fd >= 0)
        close(fd);
    return NULL;
}

typedef struct {
    PitSource source;
    char *path;
} LazySource;

static gboolean read_lazily(PitSource *source, guint64 offset, guint8 *into, gsize size,
                            GError **error)
{
    g_autoptr(PitSource) file = pit_source_open(((LazySource *)source)->path, error);

    return file &&
           (file->size == source->size ||
            PIT_FAIL(error, IO, "%s: changed while it was being read", source->name)) &&
           pit_source_read(file, offset, into, size, error);
}

static void free_path(PitSource *source)
{
    g_free(((LazySource *)source)->path);
}

PitSource *pit_source_open_lazily(const char *path, GError **error)
{
    static const PitSourceClass klass = { .read = read_lazily, .finalize = free_path };
    g_autoptr(PitSource) file = pit_source_open(path, error);

    if (!file)
        return NULL;

    LazySource *lazy = pit_source_new(sizeof *lazy, &klass, path, file->size);
    lazy->path = g_strdup(path);
    return &lazy->source;
}

typedef struct {
    PitSource source;
    GBytes *bytes;
} MemorySource;

static gboolean read_memory(PitSource *source, guint64 offset, guint8 *into, gsize size,
                            G_GNUC_UNUSED GError **error)
{
    memcpy(into, (const guint8 *)g_bytes_get_data(((MemorySource *)source)->bytes, NULL) + offset,
           size);
    return TRUE;
}

static void finalize_memory(PitSource *source)
{
    g_bytes_unref(((MemorySource *)source)->bytes);
}

PitSource *pit_source_from_bytes(GBytes *bytes, const char *name)
{
    static const PitSourceClass klass = { .read = read_memory, .finalize = finalize_memory };
    MemorySource *memory = pit_source_new(sizeof *memory, &klass, name, g_bytes_get_size(bytes));

    memory->bytes = g_bytes_ref(bytes);
    return &memory->source;
}
