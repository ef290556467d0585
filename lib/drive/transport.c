#include "drive/transport_ways.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/bytes.h"
#include "base/error.h"

/* SPC-4, 4.5. */
enum {
    SENSE_FIXED = 0x70,
    SENSE_FIXED_DEFERRED = 0x71,
    SENSE_DESCRIPTOR = 0x72,
    SENSE_DESCRIPTOR_DEFERRED = 0x73,
    SENSE_HAS_INFORMATION = 0x80,
    SENSE_FIXED_SIZE = 14,
};

struct PitTransport {
    char *path;
    int fd;
    gboolean has_sg_io; /* a command has gone that way */
    PitCdio *cdio;
};

PitTransport *pit_transport_open(const char *path, GError **error)
{
    /* The kernel lets only a writable descriptor change the speed and the retry count. Without
     * O_NONBLOCK, an empty drive would not open. */
    int fd = open(path, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);

    if (fd < 0)
        fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (fd < 0) {
        if (errno == EACCES || errno == EPERM)
            g_set_error(error, PIT_ERROR, PIT_ERROR_PERMISSION,
                        "%s: cannot open: %s (drives usually belong to the group \"cdrom\")", path,
                        g_strerror(errno));
        else
            pit_set_errno_error(error, errno, path, "open");
        return NULL;
    }
    PitTransport *transport = g_new(PitTransport, 1);
    *transport = (PitTransport){ g_strdup(path), fd, FALSE, NULL };
    return transport;
}

void pit_transport_close(PitTransport *transport)
{
    g_clear_pointer(&transport->cdio, pit_cdio_close);
    close(transport->fd);
    g_free(transport->path);
    g_free(transport);
}

void pit_reply_take_sense(PitReply *reply, const guint8 *sense, gsize size)
{
    const int format = size > 0 ? sense[0] & ~SENSE_HAS_INFORMATION : 0;

    if ((format == SENSE_FIXED || format == SENSE_FIXED_DEFERRED) && size >= SENSE_FIXED_SIZE) {
        reply->key = sense[2] & 15;
        reply->code = sense[12];
        reply->qualifier = sense[13];
        reply->has_address = sense[0] == (SENSE_FIXED | SENSE_HAS_INFORMATION);
        reply->address = (gint32)pit_load_be32(sense + 3);
    } else if ((format == SENSE_DESCRIPTOR || format == SENSE_DESCRIPTOR_DEFERRED) && size >= 4) {
        reply->key = sense[1] & 15;
        reply->code = sense[2];
        reply->qualifier = sense[3];
    }
    if (reply->key != 0)
        reply->kind = PIT_REPLY_SENSE;
}

static gboolean is_unknown_call(int error_number)
{
    return error_number == ENOTTY || error_number == EINVAL || error_number == ENOSYS;
}

/* Many versions of Linux report a SATA link that timed out or was reset as "unaligned write"
 * (ata_to_sense_error() in drivers/ata/libata-scsi.c). No drive says that of a read. */
static gboolean is_sata_link_failure(const PitReply *reply)
{
    return reply->kind == PIT_REPLY_SENSE && reply->key == 0x05 && reply->code == 0x21 &&
           reply->qualifier == 0x04;
}

static PitReply dispatch(PitTransport *transport, const PitCommand *command)
{
    if (transport->cdio)
        return pit_cdio_run(transport->cdio, command);

    const PitReply reply = pit_sg_io_run(transport->fd, command);
    transport->has_sg_io |= !is_unknown_call(reply.error_number);
    if (!transport->has_sg_io && (transport->cdio = pit_cdio_open(transport->path)))
        return pit_cdio_run(transport->cdio, command);
    return reply;
}

PitReply pit_transport_run(PitTransport *transport, const PitCommand *command)
{
    const gboolean receives = !command->to_drive && command->size > 0;

    /* Where the residue is not counted, the last reply must not pass for this one. */
    if (receives)
        memset(command->buffer, 0, command->size);

    PitReply reply = dispatch(transport, command);
    if (is_sata_link_failure(&reply))
        reply.kind = PIT_REPLY_LOST;
    if (reply.kind != PIT_REPLY_GOOD && reply.kind != PIT_REPLY_SENSE)
        reply.residue = command->size;
    if (receives)
        memset(command->buffer + command->size - reply.residue, 0, reply.residue);
    return reply;
}

gboolean pit_transport_uses_libcdio(const PitTransport *transport)
{
    return transport->cdio != NULL;
}
