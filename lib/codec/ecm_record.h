/* ECM's records: a type and a count, then that many bytes or stripped sectors. */
#pragma once

#include "cd/sector.h"

#define PIT_ECM_MAGIC "ECM"

enum {
    PIT_ECM_MAGIC_SIZE = 4,
    PIT_ECM_MAX_HEADER = 5,
    PIT_ECM_CHECKSUM_SIZE = 4,
    /* A Mode 2 sector is stored without its sync and header, but it is handled as a whole one. So
     * this many bytes before it must be readable, though they do not count. */
    PIT_ECM_HEADROOM = PIT_HEADER_END,
};

typedef enum {
    PIT_ECM_LITERAL,
    PIT_ECM_MODE1,
    PIT_ECM_FORM1,
    PIT_ECM_FORM2,
} PitEcmType;

/* A count of 0 ends the stream. */
typedef struct {
    PitEcmType type;
    guint32 count;
} PitEcmRecord;

/* Of one byte or sector. */
static inline gsize pit_ecm_stored_size(PitEcmType type)
{
    return (const gsize[]){ 1, 3 + PIT_USER_DATA_SIZE, 4 + PIT_USER_DATA_SIZE,
                            4 + PIT_FORM2_DATA_SIZE }[type];
}

static inline gsize pit_ecm_restored_size(PitEcmType type)
{
    return (const gsize[]){ 1, PIT_SECTOR_SIZE, PIT_MODE2_SIZE, PIT_MODE2_SIZE }[type];
}

gboolean pit_ecm_has_magic(const guint8 *head, gsize size);

/* Both return the header's size. Parsing gives 0 if `size` is too short, and -1 for a bad count. */
gsize pit_ecm_put_header(PitEcmRecord record, guint8 *out);
int pit_ecm_parse_header(const guint8 *in, gsize size, PitEcmRecord *record);

/* For one sector. Restoring leaves the headroom as it is. */
void pit_ecm_strip(PitEcmType type, const guint8 *in, guint8 *out);
void pit_ecm_restore(PitEcmType type, const guint8 *in, guint8 *out);
