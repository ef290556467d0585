/* The lines of a text file that describes an image. */
#pragma once

#include "image/formats.h"

typedef struct {
    char **lines;    /* UTF-8, without line ends or surrounding space */
    char *code_page; /* the legacy encoding that was given or guessed, or NULL */
} PitSheetText;

/* Warns through `reader` where the encoding is a guess. */
gboolean pit_sheet_text_read(PitSheetText *text, const PitImageFile *file, const PitReader *reader,
                             GError **error);
void pit_sheet_text_clear(PitSheetText *text);

/* Whether `head` looks like text, in any encoding, and has a line that matches `pattern`. */
gboolean pit_sheet_text_matches(const guint8 *head, gsize size, const char *pattern);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PitSheetText, pit_sheet_text_clear)
