#include "base/ledger.h"

#include <string.h>

#include "base/file.h"

/* The tables of any CD stay below this. */
#define MAX_IN_MEMORY (2 << 20)

struct PitLedger {
    PitFile *spool;
    PitSource *spooled;
    GByteArray *recent; /* what follows that */
};

PitLedger *pit_ledger_new(void)
{
    PitLedger *ledger = g_new0(PitLedger, 1);

    ledger->recent = g_byte_array_new();
    return ledger;
}

void pit_ledger_free(PitLedger *ledger)
{
    g_clear_pointer(&ledger->spooled, pit_source_unref);
    g_clear_pointer(&ledger->spool, pit_file_free);
    g_byte_array_unref(ledger->recent);
    g_free(ledger);
}

static gboolean spill(PitLedger *ledger, GError **error)
{
    if ((!ledger->spool && !(ledger->spool = pit_file_create_spool(error))) ||
        !pit_file_append(ledger->spool, ledger->recent->data, ledger->recent->len, error))
        return FALSE;
    g_byte_array_set_size(ledger->recent, 0);
    g_clear_pointer(&ledger->spooled, pit_source_unref);
    ledger->spooled = pit_file_reread(ledger->spool, "temporary file", error);
    return ledger->spooled != NULL;
}

gboolean pit_ledger_append(PitLedger *ledger, const void *bytes, gsize size, GError **error)
{
    if (ledger->recent->len + size > MAX_IN_MEMORY && !spill(ledger, error))
        return FALSE;
    g_byte_array_append(ledger->recent, bytes, (guint)size);
    return TRUE;
}

gboolean pit_ledger_read(const PitLedger *ledger, guint64 offset, void *into, gsize size,
                         GError **error)
{
    const guint64 border = ledger->spooled ? ledger->spooled->size : 0;
    const gsize early = offset < border ? MIN(size, border - offset) : 0;

    if (early < size)
        memcpy((guint8 *)into + early, ledger->recent->data + (offset + early - border),
               size - early);
    return early == 0 || pit_source_read(ledger->spooled, offset, into, early, error);
}
