/* A drive's speed and error recovery. Many drives, and read-only descriptors, refuse to change
 * them, and that is no error. */
#pragma once

#include <glib.h>

enum {
    PIT_SPEED_1X = 176, /* kB/s */
};

typedef struct PitMmc PitMmc;

typedef struct {
    int speed, retries;  /* 0 and -1 leave them as they were found */
    gboolean raw_errors; /* hand over a bad data sector as it is, without trying to correct it */
} PitSettings;

#define PIT_SETTINGS_AS_FOUND ((PitSettings){ .retries = -1 })

typedef struct {
    PitSettings wanted;
    gboolean speed_is_due, page_is_due; /* the drive may not have what is wanted */
    /* As found; zero until they have been changed. */
    guint8 page[64];
    gsize page_size;
    int speed;
} PitSettingsState;

/* They are sent ahead of the next command. */
void pit_settings_choose(PitSettingsState *state, PitSettings settings);
/* After what may have been a reset. */
void pit_settings_forget(PitSettingsState *state);
/* Sends what is due. What a failing link gets in the way of stays due. */
void pit_settings_send(PitMmc *mmc);

/* What the drive claims, in bytes, or 0. */
gsize pit_settings_cache_size(PitMmc *mmc);
