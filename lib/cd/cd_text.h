/* CD-Text. A disc keeps the packs as they came; this turns them into text and back. */
#pragma once

#include "cd/disc.h"

enum {
    PIT_PACK_SIZE = 18,
    PIT_PACK_CRC = 16,
    PIT_MAX_PACKS = 8 * 256,
    PIT_PACKS_PER_SECTOR = 4,
};

typedef enum {
    PIT_TEXT_TITLE,
    PIT_TEXT_PERFORMER,
    PIT_TEXT_SONGWRITER,
    PIT_TEXT_COMPOSER,
    PIT_TEXT_ARRANGER,
    PIT_TEXT_MESSAGE,
    PIT_TEXT_FIELDS,
} PitTextField;

/* UTF-8 in the disc's first language, by track number; 0 is the disc. NULL where there is none. */
typedef struct {
    char *fields[PIT_MAX_TRACKS + 1][PIT_TEXT_FIELDS];
} PitCdText;

/* "title", "performer" and so on. */
const char *pit_text_field_name(PitTextField field);

/* `bytes` are packs, or NULL for no text. */
PitCdText *pit_cd_text_decode(GBytes *bytes);
void pit_cd_text_free(PitCdText *text);
/* Sets the disc's packs, or none if there is no text. Fails if CD-Text cannot hold it all. */
gboolean pit_cd_text_encode(const PitCdText *text, PitDisc *disc, GError **error);

/* Puts packs in order, without repeats or those that fail their CRC; a CRC of zero counts as
 * left out. Returns NULL if none remain. `damaged` may be NULL. */
GBytes *pit_cd_text_collect(const guint8 *packs, gsize count, gsize *damaged);
void pit_cd_text_seal_pack(guint8 *pack);

/* A lead-in carries the packs in R to W, four to a sector, over and over. */
int pit_cd_text_count_sectors(GBytes *packs);
void pit_cd_text_put_in_subchannel(GBytes *packs, int sector, guint8 *planar);
void pit_cd_text_get_from_subchannel(const guint8 *planar, GByteArray *packs);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitCdText, pit_cd_text_free)
