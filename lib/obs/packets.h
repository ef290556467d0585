/* Joins the pieces on OptimizedObs pages into packets. It knows nothing of what they hold. */
#pragma once

#include "base/source.h"
#include "obs/page.h"

typedef struct PitObsPackets PitObsPackets;

/* A place between two packets. */
typedef struct {
    guint64 page_offset;
    int piece;
} PitObsPlace;

typedef struct {
    const guint8 *data; /* until the next call; NULL at the stream's end */
    gsize size;
    guint64 offset;
} PitObsPacket;

/* Errors here give offsets, but not the stream's name. */
PitObsPackets *pit_obs_packets_open(PitReadAtFunc read, gpointer data, PitObsInfo *info,
                                    GError **error);
void pit_obs_packets_free(PitObsPackets *packets);

gboolean pit_obs_packets_next(PitObsPackets *packets, PitObsPacket *packet, GError **error);
/* Whether the page in hand is marked as the last. */
gboolean pit_obs_packets_saw_end(const PitObsPackets *packets);
/* The sample at which its last whole packet ends. Only version 1 states it. */
guint64 pit_obs_packets_get_granule(const PitObsPackets *packets);

PitObsPlace pit_obs_packets_tell(const PitObsPackets *packets);
/* To a place that was told after the first packet. */
gboolean pit_obs_packets_go_to(PitObsPackets *packets, PitObsPlace place, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitObsPackets, pit_obs_packets_free)
