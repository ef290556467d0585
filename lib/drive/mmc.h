/* An open drive: commands, what their failures mean, and the drive's settings. */
#pragma once

#include "drive/transport.h"

typedef enum {
    PIT_MMC_OK,
    PIT_MMC_UNREADABLE,
    PIT_MMC_OUT_OF_RANGE,
    PIT_MMC_WRONG_MODE, /* for this track */
    PIT_MMC_NO_OPCODE,
    PIT_MMC_UNSUPPORTED, /* a field, or the kernel refused */
    PIT_MMC_FLAKY,       /* hardware or transport */
    PIT_MMC_FATAL,       /* PitMmc.error says why */
} PitMmcResult;

enum {
    PIT_MMC_FULL_SPEED = 0xffff,
    PIT_MMC_SPEED_1X = 176, /* kB/s */
};

typedef struct {
    int speed, retries;  /* 0 and -1 leave them as they were found */
    gboolean raw_errors; /* hand over a bad data sector as it is, without trying to correct it */
} PitMmcSettings;

typedef struct {
    PitTransport *transport;
    char *path;
    char vendor[9], product[17], revision[5];
    const gint *cancel; /* may be NULL */

    /* Once set, every command fails, so a caller need only look when it is done. */
    GError *error;
    PitReply last_reply;
    int recovered; /* commands that the drive had to mend */

    GBytes *fingerprint; /* of the disc being read */
    PitMmcSettings settings;
    guint8 original_page[64];
    gsize original_page_size;
    int original_speed;
} PitMmc;

/* Fails unless `path` answers as an optical drive. `*cancel` is watched between commands. */
PitMmc *pit_mmc_open(const char *path, const gint *cancel, GError **error);
/* Puts the drive's settings back. */
void pit_mmc_close(PitMmc *mmc);

/* Hands a latched error on. Only a cancellation is then forgotten. */
gboolean pit_mmc_check(PitMmc *mmc, GError **error);
/* Latches an error that names the last reply. */
void pit_mmc_give_up(PitMmc *mmc, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Waits out spin-up, and survives a reset as long as the disc stays the same. */
PitMmcResult pit_mmc_run(PitMmc *mmc, const PitCdb *cdb, void *buffer, gsize size);

/* Waits for a CD, and from then on notices if it is changed. */
gboolean pit_mmc_load_disc(PitMmc *mmc, GError **error);
/* The reply to READ TOC/PMA/ATIP after its four-byte header, or NULL. */
GBytes *pit_mmc_read_toc(PitMmc *mmc, guint8 format);

/* Best effort: many drives, and read-only handles, refuse. */
void pit_mmc_apply(PitMmc *mmc, PitMmcSettings settings);
void pit_mmc_ask_to_drop_cache(PitMmc *mmc, int lba);
/* What the drive claims, in bytes, or 0. */
gsize pit_mmc_cache_size(PitMmc *mmc);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitMmc, pit_mmc_close)
