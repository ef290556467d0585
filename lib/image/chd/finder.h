/* Finds hunks or units that have been seen before, by their fingerprints. Its memory is bounded.
 * So on a large disc it forgets some, but once it has found one it follows on from there. */
#pragma once

#include <glib.h>

typedef struct {
    guint8 digest[16]; /* the start of the SHA-256 */
    guint32 original;  /* the position of the first that has this content */
} PitChdPrint;

typedef struct PitChdFinder PitChdFinder;

/* It will be given at most `count` prints, and asked for `width` in a row. */
PitChdFinder *pit_chd_finder_new(guint count, guint width);
void pit_chd_finder_free(PitChdFinder *finder);

PitChdPrint pit_chd_print(const guint8 *bytes, gsize size, guint position);
/* They come in the order of their positions. */
gboolean pit_chd_finder_add(PitChdFinder *finder, const PitChdPrint *print, GError **error);
/* Sets `*found` to the original of the first of such a row, or to -1. The position `likely` is
 * tried first, unless it is -1. */
gboolean pit_chd_finder_find(PitChdFinder *finder, const PitChdPrint *row, gint64 likely,
                             gint64 *found, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitChdFinder, pit_chd_finder_free)
