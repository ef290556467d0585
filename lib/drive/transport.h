/* The way to a drive. Its libcdio implementation is the only code that links to that library. */
#pragma once

#include <glib.h>

typedef struct PitTransport PitTransport;

typedef struct {
    guint8 bytes[12];
} PitCdb;

typedef struct {
    enum {
        PIT_REPLY_GOOD,
        PIT_REPLY_SENSE,
        PIT_REPLY_REFUSED, /* by the kernel */
        PIT_REPLY_LOST,    /* it failed, and nothing says why */
    } kind;
    guint8 key, code, qualifier;
} PitReply;

PitTransport *pit_transport_open(const char *path, GError **error);
void pit_transport_close(PitTransport *transport);

/* A reply may be shorter than `size` without any sign of it. */
PitReply pit_transport_run(PitTransport *transport, const PitCdb *cdb, gboolean to_drive,
                           void *buffer, gsize size);

/* The paths of this machine's optical drives. */
char **pit_transport_list(void);
