/* Bytes that are only appended to and read back. All but the last few megabytes wait in a
 * temporary file, so that a table with a row for each sector costs no more memory than that. */
#pragma once

#include <glib.h>

typedef struct PitLedger PitLedger;

PitLedger *pit_ledger_new(void);
void pit_ledger_free(PitLedger *ledger);

gboolean pit_ledger_append(PitLedger *ledger, const void *bytes, gsize size, GError **error);
/* Of bytes that have been appended. */
gboolean pit_ledger_read(const PitLedger *ledger, guint64 offset, void *into, gsize size,
                         GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitLedger, pit_ledger_free)
