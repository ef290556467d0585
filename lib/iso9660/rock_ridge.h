/* The Rock Ridge fields of a directory record. */
#pragma once

#include "cd/reader.h"

typedef struct {
    GString *name, *link; /* NULL if absent */
    guint32 mode;         /* 0 if absent */
    guint32 child;        /* where the folder is that this record stands in for; or 0 */
    gboolean is_relocated, has_signature;
} PitRockRidge;

/* Adds the LBA of each further area to `continuations`. Clear `fields` even after a failure. */
gboolean pit_rock_ridge_read(PitReader *reader, const guint8 *area, gsize size, guint32 base,
                             PitRockRidge *fields, GArray *continuations, GError **error);
void pit_rock_ridge_clear(PitRockRidge *fields);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PitRockRidge, pit_rock_ridge_clear)
