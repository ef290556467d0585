/* Files and pipes that are gone through from start to end. Waiting for a pipe can be cancelled. */
#pragma once

#include "base/file.h"

typedef struct {
    char *name;
    int fd;
    gboolean can_seek;
    guint64 size;     /* 0 if it is not known */
    guint64 position; /* after the last read */
    const gint *cancel;
} PitStream;

/* A NULL `path` is standard input. `cancel` is as for pit_check_cancel(). */
PitStream *pit_stream_open(const char *path, const gint *cancel, GError **error);
void pit_stream_close(PitStream *stream);

/* A PitReadAtFunc whose `data` is the stream. A pipe cannot go back. */
gssize pit_stream_read(gpointer data, guint64 offset, guint8 *into, gsize size, GError **error);
/* All of a stream that has not been read yet. A pipe is spooled. */
PitSource *pit_stream_to_source(PitStream *stream, GError **error);

/* Appends all that `read` gives. */
gboolean pit_file_append_all(PitFile *file, PitReadAtFunc read, gpointer data, GError **error);
/* Fails if the shell has sent standard output to one of these files. */
gboolean pit_check_standard_output(const char *const *inputs, GError **error);
/* It is written as it comes, and committing it does nothing. */
PitFile *pit_standard_output(const gint *cancel, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitStream, pit_stream_close)
