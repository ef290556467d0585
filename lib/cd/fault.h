/* What can be wrong, or merely odd, about one sector. */
#pragma once

#include <glib.h>

typedef enum {
    PIT_FAULT_NONE,
    PIT_FAULT_UNREADABLE,
    PIT_FAULT_UNCONFIRMED,
    PIT_FAULT_FRAMING,
    PIT_FAULT_ADDRESS,
    PIT_FAULT_EDC,
    PIT_FAULT_ECC,
    PIT_FAULT_BROKEN_SUBHEADER,
    PIT_FAULT_ZEROED,
    PIT_FAULT_FILLED_FILE,
    PIT_FAULT_LABEL,
    PIT_FAULT_TRUNCATED,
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
    PIT_FAULT_AUDIO_IN_GAP,
    PIT_FAULT_NO_Q,
    PIT_FAULT_COUNT,
} PitFault;

typedef struct {
    const char *name, *description;
} PitFaultText;

const PitFaultText *pit_fault_text(PitFault fault);
/* "damage", "protection" or "oddity". */
const char *pit_fault_class_name(PitFault fault);

/* Damage, or what is protection only if the file system bears that out. */
static inline gboolean pit_fault_is_suspect(PitFault fault)
{
    return fault != PIT_FAULT_NONE && fault < PIT_FAULT_CORRECTED;
}

static inline gboolean pit_fault_is_damage(PitFault fault)
{
    return fault != PIT_FAULT_NONE && fault < PIT_FAULT_FILLER;
}
