/* Sector addresses. LBA 0 is MSF 00:02:00. */
#pragma once

#include <glib.h>

enum {
    PIT_SECTORS_PER_SECOND = 75,
    PIT_SAMPLES_PER_SECTOR = 588,
    PIT_SAMPLE_SIZE = 4,
    PIT_SAMPLE_RATE = 44100,

    PIT_LEAD_IN_SECTORS = 4500,
    PIT_PREGAP_SECTORS = 150,
    /* What lies before a session's first addressable sector. */
    PIT_SESSION_HEAD_SECTORS = PIT_LEAD_IN_SECTORS + PIT_PREGAP_SECTORS,
    PIT_FIRST_LBA = -PIT_SESSION_HEAD_SECTORS,
    /* How far before a track of another type its pregap is looked for, where nothing marks it. */
    PIT_LONGEST_LIKELY_PREGAP = 10 * PIT_SECTORS_PER_SECOND,
    /* A CD's, whose two BCD digits stretch to 159 minutes. See PitMedium for any disc's. */
    PIT_LBA_LIMIT = 160 * 60 * PIT_SECTORS_PER_SECOND - PIT_PREGAP_SECTORS,
};

static inline int pit_lead_out_sectors(int session_position)
{
    return session_position == 0 ? 6750 : 2250;
}

static inline guint8 pit_to_bcd(int value)
{
    return (guint8)(value / 10 * 16 + value % 10);
}

static inline int pit_from_bcd(guint8 value)
{
    return (value >> 4) * 10 + (value & 15);
}

static inline int pit_msf_to_frames(int minutes, int seconds, int frames)
{
    return (minutes * 60 + seconds) * PIT_SECTORS_PER_SECOND + frames;
}

static inline void pit_frames_to_msf(int frames, guint8 msf[3])
{
    msf[0] = (guint8)(frames / (60 * PIT_SECTORS_PER_SECOND));
    msf[1] = (guint8)(frames / PIT_SECTORS_PER_SECOND % 60);
    msf[2] = (guint8)(frames % PIT_SECTORS_PER_SECOND);
}

static inline void pit_frames_to_bcd(int frames, guint8 msf[3])
{
    pit_frames_to_msf(frames, msf);
    for (int i = 0; i < 3; i++)
        msf[i] = pit_to_bcd(msf[i]);
}

/* Times before 00:00:00 count back from 100:00:00. */
static inline int pit_lba_to_frames(int lba)
{
    return lba + PIT_PREGAP_SECTORS +
           (lba < -PIT_PREGAP_SECTORS ? pit_msf_to_frames(100, 0, 0) : 0);
}

static inline int pit_msf_to_lba(const guint8 msf[3])
{
    return pit_msf_to_frames(msf[0], msf[1], msf[2]) - PIT_PREGAP_SECTORS;
}

static inline int pit_bcd_to_lba(const guint8 msf[3])
{
    return pit_msf_to_frames(pit_from_bcd(msf[0]), pit_from_bcd(msf[1]), pit_from_bcd(msf[2])) -
           PIT_PREGAP_SECTORS;
}

/* Division that rounds towards minus infinity, for a positive divisor. */
static inline int pit_floor_div(int value, int divisor)
{
    return value / divisor - (value % divisor < 0);
}
