/* A CCD's sections and keys. Unlike GKeyFile, this ignores case and spacing and knows line numbers.
 */
#pragma once

#include "cd/reader.h"

typedef struct {
    GHashTable *values;
    GError *error; /* the first value that was missing or wrong */
} PitIni;

void pit_ini_parse(PitIni *ini, char *const *lines, const PitReader *reader);
void pit_ini_clear(PitIni *ini);

/* NULL if it is missing. */
const char *pit_ini_get(const PitIni *ini, const char *section, const char *key);
/* Decimal or 0x hex. A `fallback` outside the range makes the key required. */
int pit_ini_get_number(PitIni *ini, const char *section, const char *key, int lowest, int highest,
                       int fallback);
/* Notes that a value is wrong. */
void pit_ini_complain(PitIni *ini, const char *section, const char *key, const char *expectation);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PitIni, pit_ini_clear)
