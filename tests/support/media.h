/* One file of every kind that the elements read, in the current folder. */
#pragma once

#include "http_server.h"
#include "pipelines.h"

/* A data track comes first, so a player must skip to the audio. */
#define TEST_MEDIA_AUDIO_LBA 450

/* Writes disc.cue, .odi, .chd, .ccd and .mds; disc.odi.ecm; their audio as audio.wav and
 * audio.odia; voice.ogg and voice.oor; and table.csv and table.odb. Each plays for `seconds`.
 * Returns the disc's audio. */
GBytes *test_write_media(int seconds);

/* Puts "file://FOLDER", "odi://FOLDER" and the server's address for @file, @odi and @http. The
 * server may be NULL. */
char *test_expand_uris(const char *description, const TestServer *server);
