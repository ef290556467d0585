/* What a FLAC file's own metadata says of its tracks. */
#pragma once

#include "base/source.h"
#include "cd/cd_text.h"

typedef struct {
    GBytes *comment;          /* the text of a CUESHEET comment, or NULL */
    GBytes *block;            /* a CUESHEET block, put as the text of a sheet; or NULL */
    gboolean has_other_block; /* whose tracks are not whole sectors, or that is broken */
    PitCdText *titles;        /* from the other comments */
} PitFlacSheets;

/* Any other kind of file has neither sheet. Clear the result even if this fails. */
gboolean pit_flac_sheets_read(PitFlacSheets *sheets, PitSource *file, GError **error);
void pit_flac_sheets_clear(PitFlacSheets *sheets);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PitFlacSheets, pit_flac_sheets_clear)
