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
    /* These may be NULL. */
    void (*finalize)(PitSource *source);
    /* Reads as much as it takes to compare a checksum over the whole, and so to set `flaw`. */
    gboolean (*check)(PitSource *source, const gint *cancel, GError **error);
    /* Whether some of these bytes, which have been read, were lost and came as zeros. */
    gboolean (*has_hole)(const PitSource *source, guint64 offset, gsize size);
} PitSourceClass;

struct PitSource {
    const PitSourceClass *klass;
    char *name; /* for messages */
    guint64 size;
    gboolean was_read;
    gboolean is_sequential; /* a read far from its start or from the last one is costly */
    char *flaw;             /* set once the whole has failed its checksum; reading goes on */
};

/* Allocates a zeroed struct of `struct_size` that starts with a PitSource. */
gpointer pit_source_new(gsize struct_size, const PitSourceClass *klass, const char *name,
                        guint64 size);
PitSource *pit_source_ref(PitSource *source);
void pit_source_unref(PitSource *source);

PitSource *pit_source_open(const char *path, GError **error);
/* The same, but it holds no descriptor between reads, so that there can be any number. */
PitSource *pit_source_open_lazily(const char *path, GError **error);
/* Takes over `fd`. */
PitSource *pit_source_from_fd(int fd, const char *name, guint64 size);

PitSource *pit_source_from_bytes(GBytes *bytes, const char *name);

/* A read past the end fails as a truncated file. */
gboolean pit_source_read(PitSource *source, guint64 offset, void *into, gsize size, GError **error);

/* Reads from `offset` to the end, for the sake of the source's checksum. */
gboolean pit_source_read_rest(PitSource *source, guint64 offset, const gint *cancel,
                              GError **error);

/* Stands in for the system's files, as an archive or an application's own storage does. */
typedef struct PitFileSystem {
    /* Fails as PIT_ERROR_NOT_FOUND if there is no such file. */
    PitSource *(*open)(const struct PitFileSystem *files, const char *path, GError **error);
    /* As pit_list_folder(). NULL if names must be exact. */
    GPtrArray *(*list)(const struct PitFileSystem *files, const char *folder);
} PitFileSystem;

/* A stretch of a source. */
typedef struct {
    PitSource *source;
    guint64 start, end;
} PitSpan;

/* A PitReadAtFunc whose `data` is a span. */
gssize pit_span_read(gpointer data, guint64 offset, guint8 *into, gsize size, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitSource, pit_source_unref)
