/* An open drive: its commands, what their failures mean, and how to go on after one. */
#pragma once

#include "drive/opcodes.h"
#include "drive/settings.h"
#include "drive/trace.h"

#define PIT_NOT_READING G_MININT

typedef enum {
    PIT_MMC_OK,
    PIT_MMC_UNREADABLE,
    PIT_MMC_OUT_OF_RANGE,
    PIT_MMC_WRONG_MODE, /* for this track */
    PIT_MMC_NO_OPCODE,
    PIT_MMC_UNSUPPORTED, /* a field, or the kernel refused */
    PIT_MMC_LOST,        /* the link failed, which says nothing of the disc */
    PIT_MMC_FATAL,       /* PitMmc.error says why */
} PitMmcResult;

struct PitMmc {
    PitTransport *transport;
    PitTrace *trace; /* may be NULL */
    char *path;
    char vendor[9], product[17], revision[5];
    const gint *cancel; /* may be NULL */

    /* Once set, every command fails, so a caller need only look when it is done. */
    GError *error;
    int lba; /* that was last asked for, as the place of an error; or PIT_NOT_READING */
    PitReply last_reply;
    gint64 last_reply_time;
    gboolean counts_bytes; /* a residue has been seen, so the lack of one means something */
    int recovered;         /* commands that the drive had to mend */
    int link_failures;

    /* The drive may have been reset, so its disc and its settings are in question. */
    gboolean is_upset;
    int silences;       /* commands in a row that got no answer */
    guint8 losses[256]; /* the same for each opcode */
    gboolean hangs;     /* the last command got no answer, and that took long */

    GBytes *fingerprint; /* of the disc being read: its plain TOC */
    PitSettingsState settings;
};

/* Fails unless `path` answers as an optical drive. `*cancel` is watched between commands. */
PitMmc *pit_mmc_open(const char *path, const gint *cancel, PitTrace *trace, GError **error);
/* Puts the drive's settings back. */
void pit_mmc_close(PitMmc *mmc);

/* Hands a latched error on. Only a cancellation is then forgotten. */
gboolean pit_mmc_check(PitMmc *mmc, GError **error);
/* Latches an error that names the place and the last reply. */
void pit_mmc_give_up(PitMmc *mmc, const char *what);

/* Sends a command as things stand, and only waits for a drive that is busy. */
PitMmcResult pit_mmc_send(PitMmc *mmc, const PitCdb *cdb, void *buffer, gsize size);
/* The same with the chosen settings in force. After a reset or a failed link it makes sure that
 * the drive still answers and holds the same disc. `last_reply` is this command's. */
PitMmcResult pit_mmc_run(PitMmc *mmc, const PitCdb *cdb, void *buffer, gsize size);
/* The same again, with further tries if the link fails: for all but reads of sectors. */
PitMmcResult pit_mmc_ask(PitMmc *mmc, const PitCdb *cdb, void *buffer, gsize size);

/* Waits for a CD, and from then on notices if it is changed. */
gboolean pit_mmc_load_disc(PitMmc *mmc, GError **error);
/* The reply to READ TOC/PMA/ATIP after its four-byte header, or NULL. */
GBytes *pit_mmc_read_toc(PitMmc *mmc, guint8 format);
/* Not every drive obeys. */
void pit_mmc_ask_to_drop_cache(PitMmc *mmc, int lba);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitMmc, pit_mmc_close)
