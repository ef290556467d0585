#include "drive/transport.h"

#include <cdio/cdio.h>
#include <cdio/logging.h>
#include <cdio/mmc.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"

/* On Linux this reaches the kernel as clock ticks, so it means 60 s. */
#define TIMEOUT 6000

/* libcdio's own handler prints to standard output, and exits on an error. */
static void log_quietly(G_GNUC_UNUSED cdio_log_level_t level, const char *message)
{
    g_debug("libcdio: %s", message);
}

PitTransport *pit_transport_open(const char *path, GError **error)
{
    /* libcdio does not say why an open failed. */
    const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);

    if (fd < 0) {
        if (errno == EACCES || errno == EPERM)
            g_set_error(error, PIT_ERROR, PIT_ERROR_PERMISSION,
                        "%s: cannot open: %s (drives usually belong to the group \"cdrom\")", path,
                        g_strerror(errno));
        else
            pit_set_errno_error(error, errno, path, "open");
        return NULL;
    }
    close(fd);

    cdio_log_set_handler(log_quietly);
    /* The kernel lets only a writable handle change the speed and the retry count. */
    CdIo_t *cdio = cdio_open_am(path, DRIVER_DEVICE, "MMC_RDWR");
    if (!cdio)
        cdio = cdio_open_am(path, DRIVER_DEVICE, "IOCTL");
    if (!cdio)
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNKNOWN_FORMAT, "%s: not an optical drive", path);
    return (PitTransport *)cdio;
}

void pit_transport_close(PitTransport *transport)
{
    cdio_destroy((CdIo_t *)transport);
}

PitReply pit_transport_run(PitTransport *transport, const PitCdb *cdb, gboolean to_drive,
                           void *buffer, gsize size)
{
    const CdIo_t *cdio = (CdIo_t *)transport;
    const cdio_mmc_direction_t direction = size == 0  ? SCSI_MMC_DATA_NONE
                                           : to_drive ? SCSI_MMC_DATA_WRITE
                                                      : SCSI_MMC_DATA_READ;
    cdio_mmc_request_sense_t *sense = NULL;
    PitReply reply = { .kind = PIT_REPLY_LOST };
    mmc_cdb_t command;
    guint8 unused;

    memcpy(command.field, cdb->bytes, sizeof command.field);
    const int result =
        mmc_run_cmd(cdio, TIMEOUT, &command, direction, (unsigned)size, size ? buffer : &unused);
    if (result == DRIVER_OP_SUCCESS)
        return (PitReply){ .kind = PIT_REPLY_GOOD };
    if (result == DRIVER_OP_NOT_PERMITTED)
        return (PitReply){ .kind = PIT_REPLY_REFUSED };

    if (mmc_last_cmd_sense(cdio, &sense) >= 14) {
        const guint8 *bytes = (guint8 *)sense;

        reply = (PitReply){ PIT_REPLY_SENSE, bytes[2] & 15, bytes[12], bytes[13] };
    }
    free(sense);
    return reply;
}

char **pit_transport_list(void)
{
    g_autoptr(GStrvBuilder) paths = g_strv_builder_new();

    cdio_log_set_handler(log_quietly);
    char **devices = cdio_get_devices(DRIVER_DEVICE);
    for (char **device = devices; device && *device; device++)
        g_strv_builder_add(paths, *device);
    cdio_free_device_list(devices);
    return g_strv_builder_end(paths);
}
