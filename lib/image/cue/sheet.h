/* A CUE sheet as it was written, before any file is opened. Times are in frames. */
#pragma once

#include "cd/cd_text.h"
#include "image/fragments.h"

#define CUE_UNSET (-1)

typedef struct {
    const char *name;
    PitTrackMode mode;
    PitStorage storage;
    PitSubchannelStorage subchannel;
    guint8 session_format;
} PitCueTrackType;

typedef enum {
    PIT_CUE_BINARY,
    PIT_CUE_MOTOROLA,
    PIT_CUE_SOUND,
} PitCueFileType;

typedef struct {
    char *name;
    PitCueFileType type;
    int line;
} PitCueFile;

/* An INDEX line. */
typedef struct {
    int track, file; /* positions in the sheet */
    int number, time, line;
} PitCueIndex;

typedef struct {
    PitCueTrackType type;
    int number, session, line;
    int file;             /* the last one that was named before it, or -1 */
    gboolean is_uncopied; /* a ripper of audio has listed this data track, and left it out */
    guint8 flags;
    int pregap, postgap;
    char isrc[PIT_ISRC_LENGTH + 1];
} PitCueTrack;

/* What REM lines say of the gap after a session, or CUE_UNSET. */
typedef struct {
    int lead_out, lead_in, pregap;
} PitCueSessionGap;

typedef struct {
    GArray *files, *indexes;
    int n_tracks;
    PitCueTrack tracks[PIT_MAX_TRACKS];
    PitCueSessionGap gaps[PIT_MAX_TRACKS];
    char catalog[PIT_CATALOG_LENGTH + 1];
    PitCdText *text;
    char *cd_text_file;
    gboolean is_gd_rom; /* its sessions are the two areas */
} PitCueSheet;

/* Warnings go to `reader`, and remarks to its disc. Errors start with "line N: ". */
PitCueSheet *pit_cue_sheet_parse(char *const *lines, const PitReader *reader, GError **error);
void pit_cue_sheet_free(PitCueSheet *sheet);

/* 0 for a word that is no flag of a track. CCD files use these too. */
guint8 pit_cue_parse_flag(const char *word);
char *pit_cue_format_flags(guint8 control);
/* Whether `text` after REM means nothing to a reader. */
gboolean pit_cue_is_mere_remark(const char *text);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitCueSheet, pit_cue_sheet_free)
