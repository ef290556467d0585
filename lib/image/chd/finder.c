#include "image/chd/finder.h"

#include <openssl/sha.h>

#include "base/bytes.h"
#include "base/ledger.h"

enum {
    /* A child has two finders, and both must fit in 64 MB beside the rest. */
    MAX_SLOTS = 1 << 20,
    SLOTS_PER_PRINT = 8,
    /* A slot has a byte of the digest, which saves most looks at the ledger, above a position plus
     * one. */
    POSITION_BITS = 24,
};

struct PitChdFinder {
    guint count, width, slot_count;
    guint32 *slots;
    PitLedger *prints;
    PitChdPrint *candidate;
    gint64 last; /* where the last row was found, or -1 if it was not */
};

PitChdFinder *pit_chd_finder_new(guint count, guint width)
{
    const guint slot_count = MIN(count, MAX_SLOTS / SLOTS_PER_PRINT) * SLOTS_PER_PRINT + 1;
    PitChdFinder *finder = g_new(PitChdFinder, 1);

    g_assert(count < 1 << POSITION_BITS);
    *finder = (PitChdFinder){ .width = width,
                              .slot_count = slot_count,
                              .slots = g_new0(guint32, slot_count),
                              .prints = pit_ledger_new(),
                              .candidate = g_new(PitChdPrint, width),
                              .last = -1 };
    return finder;
}

void pit_chd_finder_free(PitChdFinder *finder)
{
    pit_ledger_free(finder->prints);
    g_free(finder->slots);
    g_free(finder->candidate);
    g_free(finder);
}

PitChdPrint pit_chd_print(const guint8 *bytes, gsize size, guint position)
{
    PitChdPrint print = { .original = position };
    guint8 digest[SHA256_DIGEST_LENGTH];

    memcpy(print.digest, SHA256(bytes, size, digest), sizeof print.digest);
    return print;
}

static guint32 *slot_of(const PitChdFinder *finder, const PitChdPrint *print)
{
    return &finder->slots[pit_load_le32(print->digest + 1) % finder->slot_count];
}

gboolean pit_chd_finder_add(PitChdFinder *finder, const PitChdPrint *print, GError **error)
{
    *slot_of(finder, print) = (guint32)print->digest[0] << POSITION_BITS | ++finder->count;
    return pit_ledger_append(finder->prints, print, sizeof *print, error);
}

static gboolean matches(const PitChdFinder *finder, const PitChdPrint *row)
{
    for (guint i = 0; i < finder->width; i++) {
        if (memcmp(row[i].digest, finder->candidate[i].digest, sizeof row->digest) != 0)
            return FALSE;
    }
    return TRUE;
}

/* Where the row would start, if its print at `place` is the one in the slots. */
static gint64 look_up(const PitChdFinder *finder, const PitChdPrint *row, guint place)
{
    const guint32 slot = *slot_of(finder, &row[place]);

    return slot >> POSITION_BITS == row[place].digest[0]
               ? (gint64)(slot & ((1 << POSITION_BITS) - 1)) - 1 - place
               : -1;
}

gboolean pit_chd_finder_find(PitChdFinder *finder, const PitChdPrint *row, gint64 likely,
                             gint64 *found, GError **error)
{
    const gint64 last = finder->last;
    /* One end of the row may be zeros, which lead astray. */
    const gint64 candidates[] = { likely, last < 0 ? -1 : last + finder->width, last,
                                  look_up(finder, row, 0),
                                  finder->width > 1 ? look_up(finder, row, finder->width - 1)
                                                    : -1 };

    *found = finder->last = -1;
    for (gsize i = 0; i < G_N_ELEMENTS(candidates) && *found < 0; i++) {
        if (candidates[i] < 0 || candidates[i] + finder->width > finder->count)
            continue;
        if (!pit_ledger_read(finder->prints, (guint64)candidates[i] * sizeof *row,
                             finder->candidate, finder->width * sizeof *row, error))
            return FALSE;
        if (matches(finder, row)) {
            finder->last = candidates[i];
            *found = finder->candidate->original;
        }
    }
    return TRUE;
}
