/* Linux between a program and the simulated drive, after drivers/scsi/scsi_ioctl.c, block/blk-map.c
 * and drivers/usb/storage/transport.c of version 6.1. It answers the ioctls of /dev/null. */
#include <errno.h>
#include <linux/cdrom.h>
#include <scsi/sg.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "sim_drive.h"

enum {
    CHECK_CONDITION = 0x02,
    DRIVER_SENSE = 0x08,
    DID_TIME_OUT = 0x03,
    DID_ERROR = 0x07,
    DMA_ALIGNMENT = 512,
    SHORTEST_TIMEOUT_MS = 7000,
    DEFAULT_TIMEOUT_MS = 60000,
};

static int refuse(int error_number)
{
    errno = error_number;
    return -1;
}

static int send_generic(sg_io_hdr_t *request)
{
    guint8 cdb[12] = { 0 };
    SimCommand command = { cdb, request->dxferp, request->dxfer_len, .sent = 0 };

    if (request->interface_id != 'S')
        return refuse(EINVAL);
    memcpy(cdb, request->cmdp, MIN(request->cmd_len, sizeof cdb));
    if (sim.max_transfer && (int)request->dxfer_len > sim.max_transfer)
        return refuse(EIO);
    if (sim.read_only && (cdb[0] == GPCMD_MODE_SELECT_10 || cdb[0] == GPCMD_SET_SPEED))
        return refuse(EPERM);
    /* The bounce buffer is zeroed first, and copied back whole. */
    if (request->dxfer_direction == SG_DXFER_FROM_DEV &&
        ((gsize)command.buffer | command.size) % DMA_ALIGNMENT)
        memset(command.buffer, 0, command.size);

    int outcome = sim_execute(&command);
    if (outcome == SIM_UNPLUGGED)
        return refuse(ENODEV);
    if (outcome == SIM_SILENCE)
        sim.seconds +=
            (request->timeout ? MAX(request->timeout, SHORTEST_TIMEOUT_MS) : DEFAULT_TIMEOUT_MS) /
            1e3;
    /* Older versions of libata make a sense up: "unaligned write". */
    if (outcome == SIM_SILENCE && sim.host == SIM_HOST_SATA) {
        outcome = 0x052104;
        memcpy(command.sense, (guint8[18]){ 0x70, [2] = 0x05, [12] = 0x21, 0x04 }, 18);
    }
    request->status = outcome > SIM_GOOD ? CHECK_CONDITION : 0;
    request->driver_status = outcome > SIM_GOOD ? DRIVER_SENSE : 0;
    request->host_status = outcome == SIM_SILENCE ? DID_TIME_OUT
                           : outcome < SIM_GOOD   ? DID_ERROR
                                                  : 0;
    /* A residue that nobody set is 0. */
    request->resid =
        sim.host == SIM_HOST_SATA || outcome < SIM_GOOD ? 0 : (int)(command.size - command.sent);
    request->sb_len_wr = outcome > SIM_GOOD ? MIN(request->mx_sb_len, sizeof command.sense) : 0;
    if (request->sb_len_wr)
        memcpy(request->sbp, command.sense, request->sb_len_wr);
    return 0;
}

/* It looks at the status alone, so a failed link passes for success. */
static int send_packet(struct cdrom_generic_command *packet)
{
    sg_io_hdr_t request = {
        .interface_id = 'S',
        .cmdp = packet->cmd,
        .cmd_len = sizeof packet->cmd,
        .dxfer_direction =
            packet->data_direction == CGC_DATA_READ ? SG_DXFER_FROM_DEV : SG_DXFER_TO_DEV,
        .dxferp = packet->buffer,
        .dxfer_len = packet->buflen,
        .sbp = (guint8 *)packet->sense,
        .mx_sb_len = packet->sense ? sizeof *packet->sense : 0,
    };

    return send_generic(&request) != 0 ? -1 : request.status ? refuse(EIO) : 0;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
__attribute__((visibility("default"))) int ioctl(int fd, unsigned long request, ...)
{
    struct stat info;
    va_list arguments;

    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if ((request == CDROM_SEND_PACKET || (request == SG_IO && sim.host != SIM_HOST_NO_SG_IO)) &&
        fstat(fd, &info) == 0 && S_ISCHR(info.st_mode) && info.st_rdev == makedev(1, 3))
        return request == SG_IO ? send_generic(argument) : send_packet(argument);
    return (int)syscall(SYS_ioctl, fd, request, argument);
}
