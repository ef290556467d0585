#include "drive/transport_ways.h"

#include <errno.h>

#ifdef __linux__
#include <scsi/sg.h>
#include <sys/ioctl.h>

/* SAM-5, 5.3, and Linux's include/scsi/sg.h. */
enum {
    STATUS_GOOD = 0x00,
    STATUS_CHECK_CONDITION = 0x02,
    STATUS_BUSY = 0x08,
    DRIVER_HAS_SENSE = 0x08,
    KEY_RECOVERED = 0x01,
};

/* The top three bits of an opcode give its group (SPC-4, 4.2.5). */
static guint8 cdb_length(guint8 opcode)
{
    return opcode < 0x20 ? 6 : opcode < 0x60 ? 10 : 12;
}

static PitReply interpret(const sg_io_hdr_t *request)
{
    const gboolean link_held =
        request->host_status == 0 && (request->driver_status & ~DRIVER_HAS_SENSE) == 0;
    const gboolean counts = link_held && (guint)request->resid <= request->dxfer_len;
    PitReply reply = {
        .residue = counts ? (gsize)request->resid : request->dxfer_len,
        .status = request->status,
        .host_status = request->host_status,
        .driver_status = request->driver_status,
    };

    if (request->status == STATUS_CHECK_CONDITION || request->driver_status & DRIVER_HAS_SENSE)
        pit_reply_take_sense(&reply, request->sbp, request->sb_len_wr);
    if (!link_held && reply.key <= KEY_RECOVERED)
        reply.kind = PIT_REPLY_LOST;
    else if (reply.kind != PIT_REPLY_SENSE && request->status == STATUS_GOOD)
        reply.kind = PIT_REPLY_GOOD;
    else if (request->status == STATUS_BUSY)
        reply.kind = PIT_REPLY_BUSY;
    return reply;
}

PitReply pit_sg_io_run(int fd, const PitCommand *command)
{
    PitCdb cdb = command->cdb;
    guint8 sense[64] = { 0 };
    sg_io_hdr_t request = {
        .interface_id = 'S',
        .cmdp = cdb.bytes,
        .cmd_len = cdb_length(cdb.bytes[0]),
        .dxfer_direction = command->size == 0  ? SG_DXFER_NONE
                           : command->to_drive ? SG_DXFER_TO_DEV
                                               : SG_DXFER_FROM_DEV,
        .dxferp = command->buffer,
        .dxfer_len = (unsigned)command->size,
        .sbp = sense,
        .mx_sb_len = sizeof sense,
        .timeout = (unsigned)command->timeout * 1000,
    };

    if (ioctl(fd, SG_IO, &request) == 0)
        return interpret(&request);
    return (PitReply){ errno == EPERM || errno == EACCES ? PIT_REPLY_REFUSED : PIT_REPLY_LOST,
                       .error_number = errno };
}

#else

PitReply pit_sg_io_run(G_GNUC_UNUSED int fd, G_GNUC_UNUSED const PitCommand *command)
{
    return (PitReply){ PIT_REPLY_LOST, .error_number = ENOSYS };
}

#endif
