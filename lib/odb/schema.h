/* The columns of a text table that is made from frames whose own may change. */
#pragma once

#include "odb/frame.h"

typedef struct {
    char *label;
    char *name;     /* of the frames' column */
    int occurrence; /* among columns of that name */
    char *member;   /* or NULL */
    PitOdbType type;
    char *members; /* "[a:1;b:3]" for a bitfield, or else "" */
} PitOdbHeading;

typedef struct PitOdbSchema PitOdbSchema;

PitOdbSchema *pit_odb_schema_new(void);
void pit_odb_schema_free(PitOdbSchema *schema);
/* Of PitOdbHeading pointers. */
const GPtrArray *pit_odb_schema_get_headings(const PitOdbSchema *schema);

/* Takes in the frame's new columns, and widens types that differ. Returns the name of one that was
 * new or, with `minds_types`, widened; or NULL. After a selection, no column is new. */
const char *pit_odb_schema_merge(PitOdbSchema *schema, const PitOdbFrame *frame,
                                 gboolean minds_types);
/* For after merging `frame` of the file `name`. */
gboolean pit_odb_schema_check_size(const PitOdbSchema *schema, const char *name,
                                   const PitOdbFrame *frame, GError **error);
/* Keeps only those in `list`, which is parted by commas, in its order. */
gboolean pit_odb_schema_select(PitOdbSchema *schema, const char *list, GError **error);
/* For each heading, its column in the frame, or -1. */
int *pit_odb_schema_locate(const PitOdbSchema *schema, const PitOdbFrame *frame);
