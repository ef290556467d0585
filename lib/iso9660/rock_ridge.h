/* The Rock Ridge fields of a directory record. */
#pragma once

#include "cd/reader.h"
#include "iso9660/tree.h"

typedef struct {
    GString *name, *link; /* NULL if absent */
    guint32 mode;         /* 0 if absent */
    guint32 child;        /* where the folder is that this record stands in for; or 0 */
    PitIsoPlace zisofs;
    guint32 unpacked_size;
    gboolean is_relocated, has_signature;
} PitRockRidge;

/* Adds the LBA of each further area to the tree. Clear `fields` even after a failure. */
gboolean pit_rock_ridge_read(PitReader *reader, PitIsoTree *tree, const guint8 *record,
                             PitIsoPlace place, PitRockRidge *fields, GError **error);
void pit_rock_ridge_clear(PitRockRidge *fields);

/* Points the links among these fields at folders that have moved. `moves` leads from an old LBA to
 * the folder's entry. */
void pit_rock_ridge_follow_moves(guint8 *field, const guint8 *end, GHashTable *moves);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PitRockRidge, pit_rock_ridge_clear)
