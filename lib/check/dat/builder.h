/* What the parsers of lists call. */
#pragma once

#include "check/dat/dat.h"

/* As the list has them. Any may be NULL. */
typedef struct {
    const char *name, *size, *crc32, *md5, *sha1, *status;
    gboolean is_chd;
} PitDatFields;

typedef struct {
    PitDat *dat;
    guint items; /* of this list so far, for its limit */
    /* The game that is being read; its name is NULL outside one. */
    PitDatGame game;
    GArray *chds;
} PitDatBuilder;

PitDat *pit_dat_new(void);
/* After the last list. */
void pit_dat_index(PitDat *dat);

gboolean pit_dat_start_game(PitDatBuilder *builder, GError **error);
void pit_dat_name_game(PitDatBuilder *builder, const char *name, const char *description);
gboolean pit_dat_add_file(PitDatBuilder *builder, const PitDatFields *fields, GError **error);
/* Ends one disc. Further files are those of the game's next. */
void pit_dat_end_disc(PitDatBuilder *builder);
void pit_dat_end_game(PitDatBuilder *builder);

/* Both take UTF-8, and their errors name the line. */
gboolean pit_dat_parse_xml(PitDatBuilder *builder, const char *text, GError **error);
gboolean pit_dat_parse_clrmamepro(PitDatBuilder *builder, char *text, GError **error);
