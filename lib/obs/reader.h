/* Reads an OptimizedObs stream as Vorbis packets with exact positions. */
#pragma once

#include "base/error.h"
#include "obs/packets.h"
#include "obs/setups.h"
#include "obs/vorbis.h"

typedef struct PitObsReader PitObsReader;

typedef struct {
    const char *name; /* for messages */
    const char *near; /* a path near which to look for the game, or NULL */
    PitReadAtFunc read;
    gpointer data;
    PitObsSetups *setups;
    PitWarner warner;
} PitObsInput;

typedef struct {
    const guint8 *data; /* until the next call; NULL at the stream's end */
    gsize size;
    guint64 start, end; /* the samples that it gives */
    int trimmed;        /* how many more it decodes to, past the stream's length */
} PitObsAudio;

/* The first two steps of opening, which need no predefined setup. Their errors lack the name. */
PitObsPackets *pit_obs_open_packets(const PitObsInput *input, PitObsInfo *info, GError **error);
/* `setup` is empty unless `*id` is 0. Its offset is the id's. */
gboolean pit_obs_next_setup(PitObsPackets *packets, int *id, PitObsPacket *setup, GError **error);

PitObsReader *pit_obs_reader_open(const PitObsInput *input, GError **error);
void pit_obs_reader_free(PitObsReader *reader);

const PitObsInfo *pit_obs_reader_get_info(const PitObsReader *reader);
GBytes *pit_obs_reader_get_header(const PitObsReader *reader, int index);

gboolean pit_obs_reader_next(PitObsReader *reader, PitObsAudio *audio, GError **error);

/* The rest need an input that can seek. */

/* The next packet will be one that ends no later than `sample`, since it only primes a decoder. */
gboolean pit_obs_reader_seek(PitObsReader *reader, guint64 sample, GError **error);
/* Walks through a stream that does not state its length. One that is damaged gets the length of
 * its good audio; the error comes when that has been read. */
gboolean pit_obs_reader_measure(PitObsReader *reader, guint64 *length, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitObsReader, pit_obs_reader_free)
