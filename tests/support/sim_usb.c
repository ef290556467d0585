/* Plugs the simulated drive into the running kernel as a USB drive, so that usb-storage, the SCSI
 * layer and sr stand between it and the program under test. It is for a virtual machine that has
 * vhci-hcd loaded, and serves until SIGTERM. PITLAND_SIM sets the drive up.
 *
 * The protocols are USB/IP (Linux's Documentation/usb/usbip_protocol.rst) and the Bulk-Only
 * Transport 1.0 of USB mass storage. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/bytes.h"
#include "sim_drive.h"

#define ATTACH "/sys/devices/platform/vhci_hcd.0/attach"

enum {
    HEADER_SIZE = 48,
    CMD_UNLINK = 2,
    RET_SUBMIT = 3,
    RET_UNLINK = 4,
    HIGH_SPEED = 3,

    GET_DESCRIPTOR = 6,
    MASS_STORAGE_RESET = 0xff,
    WRAPPER_SIZE = 31,
    WRAPPER_CDB = 15,
    REQUEST_SENSE = 3,
    MAX_TRANSFER = 1 << 18,
};

typedef struct {
    guint32 command, sequence, endpoint;
    gboolean is_in;
    gsize size;
    guint8 setup[8];
} Request;

typedef struct {
    int fd;
    enum {
        AWAITS_COMMAND,
        AWAITS_DATA,
        OWES_DATA,
        OWES_STATUS,
    } phase;
    guint8 wrapper[WRAPPER_SIZE], data[MAX_TRANSFER];
    SimCommand command;
    int outcome;
} Device;

static gboolean receive(const Device *device, guint8 *into, gsize size)
{
    return size == 0 || recv(device->fd, into, size, MSG_WAITALL) == (gssize)size;
}

/* `data` is NULL for a transfer to the device. */
static void complete(const Device *device, const Request *request, int status, const guint8 *data,
                     gsize size)
{
    guint8 header[HEADER_SIZE] = { 0 };

    pit_store_be32(header, request->command == CMD_UNLINK ? RET_UNLINK : RET_SUBMIT);
    pit_store_be32(header + 4, request->sequence);
    pit_store_be32(header + 20, (guint32)status);
    pit_store_be32(header + 24, (guint32)size);
    send(device->fd, header, sizeof header, MSG_NOSIGNAL);
    if (data && size > 0)
        send(device->fd, data, size, MSG_NOSIGNAL);
}

static void serve_control(Device *device, const Request *request)
{
    /* USB 2.0, under the test id of pid.codes. */
    static const guint8 identity[] = {
        18, 1, 0, 2, 0, 0, 0, 64, 0x09, 0x12, 1, 0, 0, 1, 0, 0, 0, 1
    };
    static const guint8 configuration[] = {
        9, 2, 32,   0, 1, 1, 0, 0xc0, 0, /* one interface */
        9, 4, 0,    0, 2, 8, 2, 0x50, 0, /* mass storage, MMC, bulk only */
        7, 5, 0x81, 2, 0, 2, 0,          /* in */
        7, 5, 0x02, 2, 0, 2, 0,          /* out */
    };
    static const guint8 zeros[2];
    const guint8 code = request->setup[1], descriptor = request->setup[3];

    /* After a reset of the port, the kernel asks for the descriptors again. */
    if (code == MASS_STORAGE_RESET || code == GET_DESCRIPTOR)
        device->phase = AWAITS_COMMAND;
    if (code != GET_DESCRIPTOR)
        complete(device, request, 0, zeros, request->is_in ? MIN(request->size, sizeof zeros) : 0);
    else if (descriptor == identity[1])
        complete(device, request, 0, identity, MIN(request->size, sizeof identity));
    else if (descriptor == configuration[1])
        complete(device, request, 0, configuration, MIN(request->size, sizeof configuration));
    else
        complete(device, request, -EPIPE, NULL, 0);
}

static void execute(Device *device)
{
    const guint8 *cdb = device->wrapper + WRAPPER_CDB;
    const gsize size = MIN(pit_load_le32(device->wrapper + 8), MAX_TRANSFER);

    if (cdb[0] == REQUEST_SENSE) {
        device->command.size = size;
        device->command.sent = MIN(size, sizeof device->command.sense);
        memcpy(device->data, device->command.sense, device->command.sent);
        device->outcome = SIM_GOOD;
    } else {
        device->command = (SimCommand){ cdb, device->data, size, .sent = 0 };
        device->outcome = sim_execute(&device->command);
    }
    device->phase = size > 0 && device->phase == AWAITS_COMMAND ? OWES_DATA : OWES_STATUS;
}

static void serve_out(Device *device, const Request *request)
{
    complete(device, request, 0, NULL, request->size);
    if (device->phase == AWAITS_COMMAND) {
        memcpy(device->wrapper, device->data, WRAPPER_SIZE);
        if (pit_load_le32(device->wrapper + 8) > 0 && !(device->wrapper[12] & 0x80)) {
            device->phase = AWAITS_DATA;
            return;
        }
    }
    execute(device);
}

static void serve_in(Device *device, const Request *request)
{
    guint8 status[13] = "USBS";

    if (device->outcome == SIM_SILENCE)
        return;
    if (device->outcome < SIM_GOOD) {
        complete(device, request, -EPROTO, NULL, 0);
    } else if (device->phase == OWES_DATA) {
        complete(device, request, 0, device->data, MIN(device->command.sent, request->size));
        device->phase = OWES_STATUS;
        return;
    } else {
        memcpy(status + 4, device->wrapper + 4, 4);
        pit_store_le32(status + 8, (guint32)(device->command.size - device->command.sent));
        status[12] = device->outcome != SIM_GOOD;
        complete(device, request, 0, status, sizeof status);
    }
    device->phase = AWAITS_COMMAND;
}

static gboolean serve(Device *device)
{
    guint8 header[HEADER_SIZE];

    if (!receive(device, header, sizeof header))
        return FALSE;

    Request request = { pit_load_be32(header), pit_load_be32(header + 4),
                        pit_load_be32(header + 16), pit_load_be32(header + 12) != 0,
                        .size = pit_load_be32(header + 24) };
    memcpy(request.setup, header + 40, sizeof request.setup);
    if (request.command == CMD_UNLINK) {
        complete(device, &request, -ECONNRESET, NULL, 0);
        device->phase = AWAITS_COMMAND;
    } else if (request.size > MAX_TRANSFER ||
               (!request.is_in && !receive(device, device->data, request.size))) {
        return FALSE;
    } else if (request.endpoint == 0) {
        serve_control(device, &request);
    } else if (request.is_in) {
        serve_in(device, &request);
    } else {
        serve_out(device, &request);
    }
    return TRUE;
}

static void interrupt_serving(G_GNUC_UNUSED int number)
{
}

int main(void)
{
    static Device device;
    FILE *attach = fopen(ATTACH, "w");
    int ends[2];

    if (!attach || socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0 ||
        fprintf(attach, "0 %d 1 %d", ends[1], HIGH_SPEED) < 0 || fclose(attach) != 0) {
        perror(ATTACH);
        return 1;
    }
    sigaction(SIGTERM, &(struct sigaction){ .sa_handler = interrupt_serving }, NULL);
    sim_set_up();
    device.fd = ends[0];
    while (serve(&device))
        continue;
    sim_write_log();
    return 0;
}
