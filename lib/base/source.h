/* Bytes with random access: a file, or anything that can act as one. */
#pragma once

#include <glib.h>

/* For a stream of unknown length. Returns less than `size` only at its end, and -1 on failure. */
typedef gssize (*PitReadAtFunc)(gpointer data, guint64 offset, guint8 *into, gsize size,
                                GError **error);

typedef struct PitSource PitSource;

typedef struct {
    /* Reads exactly `size` bytes, which lie inside the source. */
    gboolean (*read)(PitSource *source, guint64 offset, guint8 *into, gsize size, GError **error);
    /* May be NULL. */
    void (*finalize)(PitSource *source);
} PitSourceClass;

struct PitSource {
    const PitSourceClass *klass;
    char *name; /* for messages */
    guint64 size;
};

/* Allocates a zeroed struct of `struct_size` that starts with a PitSource. */
gpointer pit_source_new(gsize struct_size, const PitSourceClass *klass, const char *name,
                        guint64 size);
PitSource *pit_source_ref(PitSource *source);
void pit_source_unref(PitSource *source);

PitSource *pit_source_open(const char *path, GError **error);
/* Takes over `fd`. */
PitSource *pit_source_from_fd(int fd, const char *name, guint64 size);

/* A read past the end fails as a truncated file. */
gboolean pit_source_read(PitSource *source, guint64 offset, void *into, gsize size, GError **error);

/* A stretch of a source. */
typedef struct {
    PitSource *source;
    guint64 start, end;
} PitSpan;

/* A PitReadAtFunc whose `data` is a span. */
gssize pit_span_read(gpointer data, guint64 offset, guint8 *into, gsize size, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitSource, pit_source_unref)
