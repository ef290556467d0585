/* Takes the place of transport_cdio.c in a build without libcdio. */
#include "drive/transport.h"

#include "base/error.h"

PitTransport *pit_transport_open(const char *path, GError **error)
{
    g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                "%s: this build of Pitland has no libcdio, and so cannot use drives", path);
    return NULL;
}

void pit_transport_close(G_GNUC_UNUSED PitTransport *transport)
{
}

PitReply pit_transport_run(G_GNUC_UNUSED PitTransport *transport, G_GNUC_UNUSED const PitCdb *cdb,
                           G_GNUC_UNUSED gboolean to_drive, G_GNUC_UNUSED void *buffer,
                           G_GNUC_UNUSED gsize size)
{
    return (PitReply){ .kind = PIT_REPLY_REFUSED };
}

char **pit_transport_list(void)
{
    return g_new0(char *, 1);
}
