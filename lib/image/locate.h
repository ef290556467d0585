/* Finds the files that a sheet names, however they were renamed or moved. */
#pragma once

#include "image/formats.h"

typedef struct {
    const char *name;
    const char *code_page;   /* of the sheet, or NULL: the file may bear the raw name */
    gboolean try_sheet_stem; /* the sheet names no other file, so its own name is a clue */
    gboolean implied;        /* the name is derived, so a near match is no news */
} PitFileName;

/* Returns the path, notes it in `reader`, and warns if it is not quite what was named. */
char *pit_locate(const PitImageFile *sheet, const PitFileName *wanted, PitReader *reader,
                 GError **error);

/* `path` without the extension of its last component. */
char *pit_path_stem(const char *path);
