/* An album: what is known of it, and the files that it becomes.
 *
 * album.c and musicbrainz.c find its tags, names.c and pieces.c say which files there are, and
 * flac_file.c and sheet.c write them. loudness.c measures for ReplayGain. */
#pragma once

#include "cd/disc.h"

/* Tags are arrays of "NAME=value" in UTF-8, as FLAC stores them. A name may occur several times. */
typedef struct {
    GPtrArray *tags;                       /* that every track gets */
    GPtrArray *tracks[PIT_MAX_TRACKS + 1]; /* by number; 0 is the hidden one */
} PitAlbum;

GPtrArray *pit_tags_new(void);
/* Does nothing if `value` is NULL or empty. */
void pit_tags_add(GPtrArray *tags, const char *name, const char *value);
void pit_tags_add_number(GPtrArray *tags, const char *name, int number);
/* The first value, or NULL. */
const char *pit_tags_get(const GPtrArray *tags, const char *name);
/* Adds those of `others` whose names it lacks. */
void pit_tags_complete(GPtrArray *tags, const GPtrArray *others);

PitAlbum *pit_album_new(void);
void pit_album_free(PitAlbum *album);
/* Fills in what it lacks from the disc's CD-Text, codes and remarks. */
void pit_album_complete(PitAlbum *album, const PitDisc *disc);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitAlbum, pit_album_free)
