/* An application's own files, as a PitFileSystem. */
#include <pitland/open.h>

#include "image/formats.h"
#include "tasks/open.h"
#include "tasks/task.h"

typedef struct {
    PitFileSystem files;
    PitOpenFunc open;
    PitReadFunc read;
    PitCloseFunc close;
    gpointer data;
} Callbacks;

typedef struct {
    PitSource source;
    PitReadFunc read;
    PitCloseFunc close;
    gpointer file;
} CallbackSource;

static gboolean read_source(PitSource *base, guint64 offset, guint8 *into, gsize size,
                            GError **error)
{
    const CallbackSource *source = (CallbackSource *)base;

    return source->read(source->file, offset, into, size) ||
           PIT_FAIL(error, IO, "%s: cannot read at byte %" G_GUINT64_FORMAT, base->name, offset);
}

static void close_source(PitSource *base)
{
    const CallbackSource *source = (CallbackSource *)base;

    if (source->close)
        source->close(source->file);
}

static PitSource *open_source(const PitFileSystem *files, const char *path, GError **error)
{
    static const PitSourceClass klass = { .read = read_source, .finalize = close_source };
    const Callbacks *callbacks = (const Callbacks *)files;
    guint64 size = 0;
    gpointer file = callbacks->open(path, &size, callbacks->data);

    if (!file) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_NOT_FOUND, "%s: there is no such file", path);
        return NULL;
    }
    CallbackSource *source = pit_source_new(sizeof *source, &klass, path, size);
    source->read = callbacks->read;
    source->close = callbacks->close;
    source->file = file;
    return &source->source;
}

PitReader *pit_task_open_with(PitTask *task, const char *name, PitOpenFunc open_file,
                              PitReadFunc read_file, PitCloseFunc close_file, gpointer data,
                              GError **error)
{
    const Callbacks callbacks = { { open_source, NULL }, open_file, read_file, close_file, data };
    PitOpenOptions options =
        *(const PitOpenOptions *)pit_options_get(task->options, &pit_image_options);

    options.files = &callbacks.files;

    PitReader *reader =
        pit_check_cancel(task->cancel, error) ? pit_open_image(name, &options, error) : NULL;
    if (reader)
        reader->calls_back = TRUE;
    return pit_task_hand_over(task, reader);
}
