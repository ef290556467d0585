/* The subchannel. Inside Pitland it is planar: 12 bytes of P, 12 of Q, and so on to W. */
#pragma once

#include <pitland/reader.h>

#include "cd/disc.h"

enum {
    PIT_CHANNEL_SIZE = 12,
    PIT_Q_OFFSET = 12,
    PIT_RW_OFFSET = 24,

    PIT_ADR_POSITION = 1,
    PIT_ADR_CATALOG = 2,
    PIT_ADR_ISRC = 3,

    /* How far from its own sector a drive may deliver a Q frame. */
    PIT_MAX_SUBCHANNEL_LAG = 10,
};

typedef struct {
    guint8 control;
    int track, index, lba;
} PitQPosition;

/* Drives and most files interleave: bit 7 of each byte is P, bit 6 Q. The buffers may be one. */
void pit_subchannel_interleave(const guint8 *planar, guint8 *interleaved);
void pit_subchannel_deinterleave(const guint8 *interleaved, guint8 *planar);

/* The CRC of Q frames and CD-Text packs, as stored: inverted. */
guint16 pit_crc16(const guint8 *bytes, gsize size);

gboolean pit_q_is_valid(const guint8 *q);
void pit_q_seal(guint8 *q);
/* Each returns FALSE unless the frame is valid and of its kind. */
gboolean pit_q_get_position(const guint8 *q, PitQPosition *position);
gboolean pit_q_get_catalog(const guint8 *q, char catalog[PIT_CATALOG_LENGTH + 1]);
gboolean pit_q_get_isrc(const guint8 *q, char isrc[PIT_ISRC_LENGTH + 1]);

/* The position frame of any sector of the disc; in a lead-in, a row of the TOC. */
void pit_q_make_position(const PitDisc *disc, int lba, guint8 *q);
/* Makes P and Q, with the ISRCs and the catalogue number, and an empty R to W. A CHD stores only
 * its differences from this, so the result must never change. */
void pit_subchannel_generate(const PitDisc *disc, int lba, int count, guint8 *planar);
/* The same as release 1.0 made it, without codes in pregaps, for the CHDs of that release. */
void pit_subchannel_generate_sparse(const PitDisc *disc, int lba, int count, guint8 *planar);
