/* What a container must know of Vorbis: its three headers, and how long each packet plays. */
#pragma once

#include <vorbis/codec.h>

#include "obs/page.h"

enum {
    PIT_VORBIS_HEADERS = 3,
    /* A header's type and "vorbis", which OptimizedObs leaves out. */
    PIT_VORBIS_PREFIX_SIZE = 7,
};

typedef struct {
    vorbis_info info;
    vorbis_comment comment;
    int headers;        /* taken so far */
    int previous_block; /* 0 before the first audio packet */
} PitVorbis;

void pit_vorbis_init(PitVorbis *vorbis);
void pit_vorbis_clear(PitVorbis *vorbis);

/* FALSE if libvorbis does not take it as the next header. */
gboolean pit_vorbis_take_header(PitVorbis *vorbis, const guint8 *packet, gsize size);
/* The samples that decoding this packet next gives, or -1 if it is not an audio packet. */
int pit_vorbis_take_audio(PitVorbis *vorbis, const guint8 *packet, gsize size);

/* All but the version and the length. */
void pit_vorbis_describe(PitVorbis *vorbis, PitObsInfo *info);
/* `setup` lacks its prefix. */
void pit_vorbis_build_headers(const PitObsInfo *info, GBytes *setup,
                              GBytes *headers[PIT_VORBIS_HEADERS]);
