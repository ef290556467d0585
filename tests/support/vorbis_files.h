/* Ogg Vorbis files, made and decoded by libvorbis alone. */
#pragma once

#include "helpers.h"

/* Tones with bursts of noise, so that both block sizes occur. */
void test_write_ogg(const char *path, int rate, int channels, int frames);
/* Interleaved floats, as oggdec has them before it rounds. */
GBytes *test_decode_ogg(const char *path);
/* Each packet as a GBytes, the headers too. */
GPtrArray *test_ogg_packets(const char *path);
