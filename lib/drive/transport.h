/* The way to a drive: Linux's SG_IO, or libcdio where the system has no such call. */
#pragma once

#include <glib.h>

typedef struct PitTransport PitTransport;

typedef struct {
    guint8 bytes[12];
} PitCdb;

typedef struct {
    PitCdb cdb;
    gboolean to_drive;
    guint8 *buffer;
    gsize size;
    int timeout; /* in seconds */
} PitCommand;

typedef enum {
    PIT_REPLY_LOST, /* the link failed or the time ran out, so nothing is known */
    PIT_REPLY_GOOD,
    PIT_REPLY_SENSE,
    PIT_REPLY_BUSY,
    PIT_REPLY_REFUSED, /* by the kernel */
} PitReplyKind;

typedef struct {
    PitReplyKind kind;
    /* How many bytes did not arrive. Linux's SATA driver, libata, always says none. */
    gsize residue;

    guint8 key, code, qualifier; /* the sense */
    gboolean has_address;
    gint32 address; /* of the sector that failed, by the sense */

    /* As the system gave them. */
    int error_number;
    guint8 status;
    guint16 host_status, driver_status;
} PitReply;

PitTransport *pit_transport_open(const char *path, GError **error);
void pit_transport_close(PitTransport *transport);

/* Bytes that did not arrive read as zeros. */
PitReply pit_transport_run(PitTransport *transport, const PitCommand *command);
/* Whether commands have had to go through libcdio, which hides some failures. */
gboolean pit_transport_uses_libcdio(const PitTransport *transport);

/* The paths of this machine's optical drives. */
char **pit_transport_list(void);
