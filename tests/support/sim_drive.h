/* A simulated MMC drive below libcdio: it answers the CDROM_SEND_PACKET ioctl on /dev/null. C tests
 * link it in and fill `sim`; other programs get it by LD_PRELOAD and PITLAND_SIM (sim_preload.c).
 * All zeros is a perfect drive. */
#pragma once

#include "cd/repair.h"
#include "disc_builder.h"

#define SIM_DEVICE     "/dev/null"
#define SIM_MAX_FAULTS 32

typedef enum {
    FAULT_DEAD,      /* never reads */
    FAULT_FLAKY,     /* fails its first `strength` reads */
    FAULT_SPEED,     /* reads only at 4x */
    FAULT_SILENT,    /* its first `strength` reads are wrong, each in its own way, with clean C2 */
    FAULT_MOVING,    /* every read has a flagged burst, in another part of the sector */
    FAULT_CONCEALED, /* every read has the same `strength` wrong bytes, flagged */
    FAULT_RECOVERED, /* reads with sense 01 */
    FAULT_BAD_EDC,   /* on the disc, on purpose */
    FAULT_BAD_Q,     /* on the disc, on purpose */
    FAULT_KINDS,
} SimFaultKind;

/* At the drive's own addresses, which for audio are off by the read offset. */
typedef struct {
    SimFaultKind kind;
    int lba, count, strength;
} SimFault;

enum {
    SIM_C2_YES,
    SIM_C2_REJECTED,
    SIM_C2_IGNORED,
    SIM_C2_ALONE,
    SIM_C2_LATE
};
enum {
    SIM_SUB_RAW,
    SIM_SUB_Q_BCD,
    SIM_SUB_Q_BINARY,
    SIM_SUB_REJECTED,
    SIM_SUB_IGNORED
};
enum {
    SIM_TOC_BINARY,
    SIM_TOC_BCD,
    SIM_TOC_UNTIDY,
    SIM_TOC_REJECTED,
    SIM_TOC_WRONG
};
enum {
    SIM_EDGE_REFUSES,
    SIM_EDGE_READS,
    SIM_EDGE_REPEATS
};
enum {
    SIM_EVENT_RESET,
    SIM_EVENT_UNPLUG,
    SIM_EVENT_SWAP,
    SIM_EVENT_EJECT,
    SIM_EVENT_INTERRUPT
};

typedef struct {
    const TestDisc *disc; /* NULL is an empty drive */
    int n_faults;
    SimFault faults[SIM_MAX_FAULTS];

    int correction, c2, subchannel, toc, edges;
    int subchannel_first;             /* bit 0 for data, bit 1 for audio */
    int lag, later_lag, later_from;   /* the lag changes at that LBA, unless it is 0 */
    int q_errors;                     /* one frame in this many arrives broken */
    int cache, ignores_cache_request; /* in sectors */
    int max_transfer;                 /* in bytes */
    int cuts_replies, msf_only, omits_edc, scrambles, read_only;
    int lost_replies; /* one read in this many sends nothing, yet succeeds */
    int not_a_drive, dvd, busy, emphasis_in_q_alone;
    int event, event_at; /* at the first read of that LBA after 0 */
    void (*spoil_reply)(guint8 *reply, gsize size);

    /* What happened. */
    double seconds;
    int commands, edge_commands, sectors_read, speed_changes;
    int speed, retries, recovery_flags, highest_retries;
} Sim;

extern Sim sim;

/* Puts a disc into a fresh, perfect drive. */
void sim_insert(const TestDisc *disc);
void sim_add_fault(SimFaultKind kind, int lba, int count, int strength);
gboolean sim_settings_are_original(void);
/* How long one read of all tracks takes on the simulated clock. */
double sim_linear_seconds(void);

/* What is on the disc, deliberate flaws included. */
void sim_true_sector(int lba, guint8 *sector);
void sim_true_subchannel(int lba, guint8 *planar);
