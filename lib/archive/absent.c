/* Stands in for unpacker.c in a build without libarchive. */
#include "archive/unpacker.h"

#include "base/error.h"

PitUnpacker *pit_unpacker_new(const char *path, GError **error)
{
    g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                "%s: this build of Pitland was made without libarchive; unpack it first", path);
    return NULL;
}

void pit_unpacker_free(G_GNUC_UNUSED PitUnpacker *unpacker)
{
}

void pit_unpacker_set_cancel(G_GNUC_UNUSED PitUnpacker *unpacker, G_GNUC_UNUSED const gint *cancel)
{
}

gboolean pit_unpacker_next(G_GNUC_UNUSED PitUnpacker *unpacker,
                           G_GNUC_UNUSED PitUnpackerEntry *entry, G_GNUC_UNUSED GError **error)
{
    g_return_val_if_reached(FALSE);
}

gboolean pit_unpacker_skips_freely(G_GNUC_UNUSED const PitUnpacker *unpacker)
{
    g_return_val_if_reached(FALSE);
}

gssize pit_unpacker_read(G_GNUC_UNUSED PitUnpacker *unpacker, G_GNUC_UNUSED guint8 *into,
                         G_GNUC_UNUSED gsize size, G_GNUC_UNUSED GError **error)
{
    g_return_val_if_reached(-1);
}
