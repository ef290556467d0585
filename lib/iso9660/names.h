/* The encoding of a volume's plain and Rock Ridge names. A name that is UTF-8 stays that, and all
 * others are in one code page. */
#pragma once

#include "base/code_page.h"
#include "cd/reader.h"

/* Start with zeros. */
typedef struct {
    PitCodePage *page; /* NULL until one is given or needed */
    gboolean is_guess;
    guint in_utf8, in_page; /* so many names beyond ASCII were read as each */
    guint invalid;          /* so many of the latter have bytes that the page lacks */
} PitIsoNames;

/* `encoding` may be NULL. Fails if it is unknown. */
gboolean pit_iso_names_choose(PitIsoNames *names, const char *encoding, GError **error);
/* From the names that are not UTF-8. */
void pit_iso_names_guess(PitIsoNames *names, const GPtrArray *sample);
void pit_iso_names_clear(PitIsoNames *names);
/* Warns of a guess, and of invalid bytes. */
void pit_iso_names_tell(const PitIsoNames *names, const PitReader *reader);

char *pit_iso_names_decode(PitIsoNames *names, const char *bytes);
/* Joliet's names are UTF-16, whatever the others are. Half a surrogate pair becomes %XX%XX. */
char *pit_iso_decode_joliet(const guint8 *bytes, gsize size);
/* The code page for new names, or NULL for UTF-8. */
const PitCodePage *pit_iso_names_get_legacy(const PitIsoNames *names);
