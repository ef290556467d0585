/* The only code that links to libcdio. */
#include "drive/transport_ways.h"

#include <cdio/cdio.h>
#include <cdio/logging.h>
#include <cdio/mmc.h>
#include <stdlib.h>

#include "base/bytes.h"

enum {
    /* Any byte would do but zero. So many of it in a row are no accident. */
    UNSENT_MARK = 0xc7,
    TELLING_RUN = 16,
};

/* libcdio's own handler prints to standard output, and exits on an error. */
static void log_quietly(G_GNUC_UNUSED cdio_log_level_t level, const char *message)
{
    g_debug("libcdio: %s", message);
}

PitCdio *pit_cdio_open(const char *path)
{
    cdio_log_set_handler(log_quietly);

    CdIo_t *cdio = cdio_open_am(path, DRIVER_DEVICE, "MMC_RDWR");
    return (PitCdio *)(cdio ? cdio : cdio_open_am(path, DRIVER_DEVICE, "IOCTL"));
}

void pit_cdio_close(PitCdio *cdio)
{
    cdio_destroy((CdIo_t *)cdio);
}

static PitReply send(const CdIo_t *cdio, const PitCommand *command)
{
    const cdio_mmc_direction_t direction = command->size == 0  ? SCSI_MMC_DATA_NONE
                                           : command->to_drive ? SCSI_MMC_DATA_WRITE
                                                               : SCSI_MMC_DATA_READ;
    cdio_mmc_request_sense_t *sense = NULL;
    PitReply reply = { .kind = PIT_REPLY_LOST };
    mmc_cdb_t cdb;
    guint8 unused;

    memcpy(cdb.field, command->cdb.bytes, sizeof cdb.field);
    const int result =
        mmc_run_cmd(cdio, (unsigned)command->timeout * 1000, &cdb, direction,
                    (unsigned)command->size, command->size ? command->buffer : &unused);
    if (result == DRIVER_OP_SUCCESS)
        return (PitReply){ .kind = PIT_REPLY_GOOD };
    if (result == DRIVER_OP_NOT_PERMITTED)
        return (PitReply){ .kind = PIT_REPLY_REFUSED };

    const int sense_size = mmc_last_cmd_sense(cdio, &sense);
    pit_reply_take_sense(&reply, (guint8 *)sense, (gsize)MAX(sense_size, 0));
    free(sense);
    return reply;
}

/* libcdio tells of neither a short reply nor a failed link. So the buffer is marked first, which
 * shows a short reply on a system that leaves the rest alone. Linux zeroes it instead; there, a
 * failed link shows in the reset that the drive reports next. */
PitReply pit_cdio_run(PitCdio *handle, const PitCommand *command)
{
    const CdIo_t *cdio = (CdIo_t *)handle;
    const gsize size = command->size;
    gsize marked = 0;

    if (command->to_drive || size < TELLING_RUN)
        return send(cdio, command);
    memset(command->buffer, UNSENT_MARK, size);

    PitReply reply = send(cdio, command);
    while (marked < size && command->buffer[size - 1 - marked] == UNSENT_MARK)
        marked++;
    reply.residue = marked >= TELLING_RUN ? marked : 0;

    const PitCommand test_unit_ready = { .timeout = command->timeout };
    if (reply.kind == PIT_REPLY_GOOD &&
        pit_all_zero(command->buffer + size - TELLING_RUN, TELLING_RUN)) {
        const PitReply after = send(cdio, &test_unit_ready);

        if (after.kind == PIT_REPLY_LOST || after.key == 0x06)
            return (PitReply){ .kind = PIT_REPLY_LOST };
    }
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
