/* The disc model that drives and all image formats fill. */
#pragma once

#include <pitland/disc.h>

#include "cd/address.h"
#include "cd/medium.h"

enum {
    PIT_MAX_TRACKS = 99,
    PIT_MAX_INDEX = 99,
    PIT_MAX_REMARKS = 2000,
    PIT_ISRC_LENGTH = 12,
    PIT_CATALOG_LENGTH = 13,

    /* The low four are the control bits of the TOC and of Q. */
    PIT_FLAG_PRE_EMPHASIS = 1, /* of audio */
    PIT_FLAG_INCREMENTAL = 1,  /* of data: it was recorded in packets (MMC, "Q sub-channel") */
    PIT_FLAG_COPY_PERMITTED = 2,
    PIT_FLAG_DATA = 4,
    PIT_FLAG_FOUR_CHANNELS = 8,

    PIT_SESSION_CD = 0x00,
    PIT_SESSION_CD_I = 0x10,
    PIT_SESSION_XA = 0x20,
};

typedef struct {
    int number;
    int session; /* a position in PitDisc.sessions */
    PitTrackMode mode;
    guint8 control;
    int last_index;
    /* Where each index starts. Without a pregap, index[0] equals index[1]. The 150 sectors before
     * a session's first track are not counted. */
    int index[PIT_MAX_INDEX + 1];
    int end;
    char isrc[PIT_ISRC_LENGTH + 1];
} PitTrack;

typedef struct {
    guint8 format;
    int start, lead_out;
    /* What the source holds: the tracks, and perhaps parts of the lead-in and lead-out. */
    int held_start, held_end;
} PitSession;

/* How a drive's reading was done. */
typedef struct {
    char drive[64]; /* empty if unknown */
    int read_correction;
    char correction_source[32];
    char subchannel[16];
} PitOrigin;

struct PitDisc {
    const PitMedium *medium;
    int n_sessions, n_tracks;
    PitSession sessions[PIT_MAX_TRACKS];
    PitTrack tracks[PIT_MAX_TRACKS];
    char catalog[PIT_CATALOG_LENGTH + 1];
    GBytes *cd_text; /* 18-byte packs, or NULL */
    GBytes *toc;     /* the 11-byte rows that the source gave, or NULL */
    char **remarks;  /* a sheet's REM lines, each behind its track's two digits; or NULL */
    PitOrigin origin;
};

/* It starts as a CD. */
PitDisc *pit_disc_new(void);
PitDisc *pit_disc_copy(const PitDisc *disc);
PitDisc *pit_disc_ref(PitDisc *disc);
void pit_disc_unref(PitDisc *disc);

/* Appends a track without a pregap to the last session. The disc must have room. */
PitTrack *pit_disc_add_track(PitDisc *disc, int number, PitTrackMode mode, int index1);
/* Given the tracks' indexes and the sessions' lead-outs, derives the rest and checks it all. */
gboolean pit_disc_finish(PitDisc *disc, GError **error);

/* NULL if there is no such track. */
const PitTrack *pit_disc_track(const PitDisc *disc, int number);
/* The track that holds `lba`, pregap included; NULL outside all tracks. */
const PitTrack *pit_disc_track_at(const PitDisc *disc, int lba);
/* The same, but a session's lead-in counts to its first track and its lead-out to its last. */
const PitTrack *pit_disc_track_near(const PitDisc *disc, int lba);
/* The control bits that say: copy permitted, pre-emphasis and four channels. */
guint8 pit_track_flags(const PitTrack *track);
gboolean pit_track_is_incremental(const PitTrack *track);
int pit_track_index_at(const PitTrack *track, int lba);
/* As a player shows it: from the track's index 1. */
char *pit_track_format_time(const PitTrack *track, int lba);
/* For any track but the first. A real disc always has a gap there. */
gboolean pit_track_lacks_pregap_after_data(const PitTrack *track);

int pit_disc_lead_out(const PitDisc *disc);
/* The sector after the last lead-out. */
int pit_disc_end(const PitDisc *disc);
/* Where the session after `position` starts, by the standard gap. */
int pit_disc_next_session_start(const PitDisc *disc, int position);
int pit_disc_count_track_sectors(const PitDisc *disc, int before_lba);
/* The same sectors in bytes, by the medium. */
guint64 pit_disc_count_track_bytes(const PitDisc *disc, int before_lba);
/* Moves `*lba` up to the next sector that the source holds. Returns how many follow on from
 * there without a gap, or 0. */
int pit_disc_next_held(const PitDisc *disc, int *lba);

/* Track 0 is the disc. Returns FALSE once there are more than any sheet has. */
gboolean pit_disc_add_remark(PitDisc *disc, int track, const char *text);

static inline int pit_remark_track(const char *remark)
{
    return (remark[0] - '0') * 10 + remark[1] - '0';
}

static inline const char *pit_remark_text(const char *remark)
{
    return remark + 2;
}

gboolean pit_is_isrc(const char *text);
gboolean pit_is_catalog(const char *text);
const char *pit_track_mode_name(PitTrackMode mode);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitDisc, pit_disc_unref)
