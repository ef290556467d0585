/* Finds sectors at any offset in a stream of bytes. */
#pragma once

#include "base/cpu.h"
#include "codec/ecm_record.h"

typedef struct {
    /* The first of `count` offsets at which four bytes repeat at once, or `count`. That marks both
     * a Mode 2 subheader and, one byte in, a sync. It reads up to PIT_ECM_SEARCH_PADDING beyond. */
    gsize (*find_repeat)(const guint8 *bytes, gsize count);
} PitEcmDsp;

#define PIT_ECM_SEARCH_PADDING 80

void pit_ecm_dsp_init(PitEcmDsp *dsp, PitCpuLevel level);
void pit_ecm_dsp_init_x86(PitEcmDsp *dsp, PitCpuLevel level);

/* Returns the first offset below `limit` at which a sector starts that ECM can restore, or `limit`
 * with the type PIT_ECM_LITERAL. `size` bytes are there, with headroom before and padding after. */
gsize pit_ecm_search(const guint8 *bytes, gsize limit, gsize size, PitEcmType *type);
