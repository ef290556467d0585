/* Finds the files that a sheet names, however they were renamed or moved. */
#pragma once

#include "image/formats.h"

typedef struct {
    const char *name;
    const char *code_page;   /* of the sheet, or NULL: the file may bear the raw name */
    gboolean try_sheet_stem; /* the sheet names no other file, so its own name is a clue */
} PitFileName;

/* In the options' file system. */
PitSource *pit_open_file(const char *path, const PitOpenOptions *options, GError **error);
/* The same, looking through ECM, CSO and ZSO. */
PitSource *pit_open_unpacked(const char *path, const PitOpenOptions *options, GError **error);
/* Opens a file that `sheet` names, notes its path in `reader`, and warns if it is not quite what
 * was named. */
PitSource *pit_open_named(const PitImageFile *sheet, const PitFileName *wanted, PitReader *reader,
                          GError **error);
/* The same for the file with the sheet's stem and `ending`. */
PitSource *pit_open_companion(const PitImageFile *sheet, const char *ending, PitReader *reader,
                              GError **error);
/* The path of the file beside `data` with the same stem and that extension, or NULL. */
char *pit_locate_sheet(const PitImageFile *data, const char *extension);

/* `path` without the extension of its last component. */
char *pit_path_stem(const char *path);
/* The same, looking through ".ecm". */
char *pit_unpacked_stem(const char *path);
/* Whether it ends in ".ecm", ".cso" or ".zso". */
gboolean pit_is_named_as_packed(const char *path);
gboolean pit_has_extension(const char *path, const char *extension);
