/* A simulated MMC drive. sim_linux.c puts it behind the ioctls of /dev/null, and sim_usb.c behind a
 * real kernel. C tests link it in and fill `sim`; other programs get it by LD_PRELOAD and
 * PITLAND_SIM (sim_settings.c). All zeros is a perfect drive on USB. */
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
    FAULT_LINK,      /* the link fails on its first `strength` reads, or with 0 on all */
    FAULT_TIMEOUT,   /* the same, but the drive falls silent until the kernel gives up */
    FAULT_HARDWARE,  /* never reads, with sense 04/3E/02 */
    FAULT_NO_MODE,   /* never reads, with sense 05/64, as when a header is gone */
    FAULT_RAW_ONLY,  /* fails; asked for raw errors, the drive sends it too, with a few flagged */
    FAULT_STABLE,    /* where there is an EDC: every read has the same `strength` wrong bytes, with
                        clean C2 */
    FAULT_SAFEDISC,  /* every read has 312 flagged bytes, wrong each time in another way */
    FAULT_KINDS,
} SimFaultKind;

/* At the drive's own addresses, which for audio are off by the read offset. */
typedef struct {
    SimFaultKind kind;
    int lba, count, strength;
    int stride; /* from one of its `count` sectors to the next */
} SimFault;

enum {
    SIM_HOST_USB,
    SIM_HOST_SATA,     /* libata never reports a residue */
    SIM_HOST_NO_SG_IO, /* only CDROM_SEND_PACKET, which is libcdio's way */
};
/* What a read that fails has sent. */
enum {
    SIM_SENDS_GOOD_SECTORS,
    SIM_SENDS_NOTHING,
    SIM_SENDS_WHOLE_PACKETS, /* the good sectors, less what does not fill 512 bytes */
    SIM_SENDS_BAD_SECTOR_TOO,
    SIM_SENDS_PADDING, /* the good sectors, and zeros for all but one of the rest */
};
/* Which sector its sense names. */
enum {
    SIM_NAMES_NONE,
    SIM_NAMES_BAD_SECTOR,
    SIM_NAMES_FIRST_SECTOR
};
enum {
    SIM_C2_YES,
    SIM_C2_REJECTED,
    SIM_C2_IGNORED,
    SIM_C2_ALONE,
    SIM_C2_LATE,
    SIM_C2_LATER /* by 295 bytes */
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
    SIM_TOC_REPEATS, /* a row comes twice, in both TOCs, the first time with another address */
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
    SIM_EVENT_INTERRUPT,
    SIM_EVENT_BREAK_DOWN,  /* every read fails from then on, though the drive answers */
    SIM_EVENT_SWAP_UNSEEN, /* behind a failure of the link, so that only a reset is reported */
};

typedef struct {
    const TestDisc *disc; /* NULL is an empty drive */
    GBytes *iso;          /* if set, what the first sectors hold */
    int n_faults;
    SimFault faults[SIM_MAX_FAULTS];

    int host, sends, names;
    int correction, c2, subchannel, toc, edges;
    int subchannel_first;           /* bit 0 for data, bit 1 for audio */
    int lag, later_lag, later_from; /* the lag changes at that LBA, unless it is 0 */
    int q_errors;                   /* one frame in this many arrives broken */
    int stale_q; /* the LBA, unless it is 0, that comes with the frame before its own */
    int cache, ignores_cache_request; /* in sectors */
    int max_transfer;                 /* in bytes, beyond which the kernel refuses */
    int max_bridge_transfer;          /* in bytes, beyond which the link fails */
    int cuts_replies, msf_only, omits_edc, scrambles, read_only, is_called_plextor;
    int lost_replies;   /* one read in this many sends nothing, yet succeeds */
    int link_failures;  /* on one command in this many, of any kind, but never thrice running */
    int hangs_on;       /* an opcode, unless it is 0 */
    int mislabelled;    /* the number of a track whose kind the TOC lies about */
    int false_lead_out; /* that the TOC gives, unless it is 0 */
    int not_a_drive, dvd, busy, emphasis_in_q_alone;
    int event, event_at;  /* at the first read of that LBA after 0 */
    int event_command;    /* or at the command of this number, from 1 */
    int failure_sleep_ms; /* real time, for a read that fails */
    void (*spoil_reply)(guint8 *reply, gsize size);

    /* What happened. */
    double seconds;
    int commands, edge_commands, sectors_read, speed_changes;
    int failed_commands; /* of any kind, and for any reason */
    int failed_reads;    /* those that met a fault */
    int mishaps;         /* failures of the link, and lost replies, that met none */
    int careless_reads;  /* after a reset, before the disc was checked and the page set again */
    int commands_after_event;
    int speed, retries, recovery_flags, highest_retries;
} Sim;

extern Sim sim;

/* An outcome is a sense, as key << 16 | ASC << 8 | ASCQ, or one of these. */
enum {
    SIM_GOOD = 0,
    SIM_LINK_ERROR = -1,
    SIM_SILENCE = -2,
    SIM_UNPLUGGED = -3,
};

typedef struct {
    const guint8 *cdb;
    guint8 *buffer;
    gsize size;

    gsize sent;
    guint8 sense[18];
} SimCommand;

int sim_execute(SimCommand *command);

/* Puts a disc into a fresh, perfect drive. */
void sim_insert(const TestDisc *disc);
SimFault *sim_add_fault(SimFaultKind kind, int lba, int count, int strength);
/* NULL if the sector has none. */
const SimFault *sim_find_fault(int lba);
gboolean sim_settings_are_original(void);
/* How long one read of all tracks takes on the simulated clock. */
double sim_linear_seconds(void);
/* How often a sector with a fault has been read from the disc itself. */
int sim_count_reads(int lba);

/* What is on the disc, deliberate flaws included. */
void sim_true_sector(int lba, guint8 *sector);
void sim_true_subchannel(int lba, guint8 *planar);

/* Sets the drive up from the environment, and writes the log that this may ask for. */
void sim_set_up(void);
void sim_write_log(void);
