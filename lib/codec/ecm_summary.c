#include "codec/ecm_summary.h"

#define BLOCK_SIZE (256 << 10)

static gboolean unpack(PitEcmReader *reader, const PitWarner *warner, GError **error)
{
    g_autofree guint8 *block = g_malloc(BLOCK_SIZE);
    g_autoptr(GError) failure = NULL;
    guint64 offset = 0;

    while (pit_ecm_reader_read(reader, offset, block, BLOCK_SIZE, &failure) == BLOCK_SIZE)
        offset += BLOCK_SIZE;
    if (failure && !pit_ecm_reader_has_seen_end(reader)) {
        g_propagate_error(error, g_steal_pointer(&failure));
        return FALSE;
    }
    if (failure)
        pit_warn(warner, TRUE, "%s", failure->message);
    return TRUE;
}

gboolean pit_ecm_summarise(PitEcmReader *reader, gboolean unpacks, const PitWarner *warner,
                           guint64 *unpacked_size, GError **error)
{
    if ((unpacks && !unpack(reader, warner, error)) ||
        !pit_ecm_reader_get_size(reader, unpacked_size, error))
        return FALSE;
    if (pit_ecm_reader_has_trailing_bytes(reader))
        pit_warn(warner, FALSE, "%s: bytes follow the end of the ECM data, and are ignored",
                 pit_ecm_reader_get_name(reader));
    return TRUE;
}
