/* What can be wrong, or merely odd, about one sector. */
#pragma once

#include "cd/disc.h"
#include "cd/sectors.h"

typedef enum {
    PIT_FAULT_NONE,
    PIT_FAULT_UNREADABLE,
    PIT_FAULT_UNCONFIRMED,
    PIT_FAULT_FRAMING,
    PIT_FAULT_ADDRESS,
    PIT_FAULT_EDC,
    PIT_FAULT_ECC,
    PIT_FAULT_FILLED_FILE,
    PIT_FAULT_Q,

    PIT_FAULT_FILLER,
    PIT_FAULT_SAFEDISC,
    PIT_FAULT_SECUROM,
    PIT_FAULT_LIBCRYPT,

    PIT_FAULT_CORRECTED,
    PIT_FAULT_GENERATED,
    PIT_FAULT_NO_EDC,
    PIT_FAULT_SUBHEADER,
    PIT_FAULT_ECC_OVER_HEADER,
    PIT_FAULT_OTHER_MODE,
    PIT_FAULT_NO_Q,
    PIT_FAULT_COUNT,
} PitFault;

typedef enum {
    PIT_DAMAGE,
    PIT_PROTECTION,
    PIT_ODDITY,
} PitSeverity;

typedef struct {
    const char *name, *description;
} PitFaultText;

const PitFaultText *pit_fault_text(PitFault fault);
PitSeverity pit_fault_severity(PitFault fault);
const char *pit_severity_name(PitSeverity severity);

/* Neither knows the file system, which has the last word on filler and on SafeDisc. */
PitFault pit_find_sector_fault(const PitDisc *disc, const PitTrack *track, int lba,
                               const guint8 *sector, PitStatus status);
PitFault pit_find_q_fault(const PitDisc *disc, const PitTrack *track, int lba, const guint8 *q);
