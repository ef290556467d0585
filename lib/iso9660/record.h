/* Makes the records of new files and folders. */
#pragma once

#include "iso9660/tree.h"

typedef struct {
    guint8 bytes[ISO_MAX_RECORD + 2];
} PitIsoRecord;

/* The name as the tree can hold it. An `attempt` above 0 goes into it, to set it apart. */
GBytes *pit_iso_make_identifier(const PitIsoTree *tree, const PitIsoEntry *entry, int attempt);
/* `name` is NULL for "." and "..". The date is that of `model`, a folder's record, so that the
 * result depends on the inputs alone. It points nowhere yet. */
gboolean pit_iso_make_record(const PitIsoTree *tree, const guint8 *model, GBytes *identifier,
                             const char *name, gboolean is_folder, PitIsoRecord *record,
                             GError **error);
void pit_iso_point_record(guint8 *record, guint32 lba, guint32 size);
/* The order of names in folders and path tables. */
int pit_iso_compare_names(const guint8 *a, gsize a_length, const guint8 *b, gsize b_length);
