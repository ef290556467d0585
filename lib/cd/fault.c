#include "cd/fault.h"

const PitFaultText *pit_fault_text(PitFault fault)
{
    static const PitFaultText texts[PIT_FAULT_COUNT] = {
        [PIT_FAULT_UNREADABLE] = { "unreadable", "unreadable" },
        [PIT_FAULT_UNCONFIRMED] = { "unconfirmed", "unconfirmed, or failing the image's checksum" },
        [PIT_FAULT_FRAMING] = { "sync", "with a wrong sync or mode" },
        [PIT_FAULT_ADDRESS] = { "address", "with a wrong address" },
        [PIT_FAULT_EDC] = { "edc", "with a wrong EDC" },
        [PIT_FAULT_ECC] = { "ecc", "with good data but a wrong ECC" },
        [PIT_FAULT_BROKEN_SUBHEADER] = { "broken-subheader", "whose two subheaders differ, with no "
                                                             "EDC to vouch for them" },
        [PIT_FAULT_ZEROED] = { "zeroed", "whose end may be lost in the zeros that follow" },
        [PIT_FAULT_FILLED_FILE] = { "filled-file", "of a file replaced by a dumper's filler" },
        [PIT_FAULT_LABEL] = { "label", "of audio in a track called data, or the other way" },
        [PIT_FAULT_TRUNCATED] = { "truncated",
                                  "of the volume that the image is too short to hold" },
        [PIT_FAULT_Q] = { "q", "with a wrong Q CRC" },
        [PIT_FAULT_FILLER] = { "filler",
                               "of filler outside any file: protection or a placeholder" },
        [PIT_FAULT_SAFEDISC] = { "safedisc", "with SafeDisc's errors" },
        [PIT_FAULT_SECUROM] = { "securom", "with SecuROM's marks" },
        [PIT_FAULT_LIBCRYPT] = { "libcrypt", "with LibCrypt's Q" },
        [PIT_FAULT_CORRECTED] = { "corrected", "corrected earlier" },
        [PIT_FAULT_GENERATED] = { "generated", "not stored whole, so with nothing to check" },
        [PIT_FAULT_NO_EDC] = { "no-edc", "of Form 2 without the optional EDC" },
        [PIT_FAULT_SUBHEADER] = { "subheader", "whose two subheaders differ" },
        [PIT_FAULT_ECC_OVER_HEADER] = { "ecc-over-header",
                                        "whose ECC takes in the header, as on PlayStation discs" },
        [PIT_FAULT_OTHER_MODE] = { "other-mode", "of another mode than the track's" },
        [PIT_FAULT_AUDIO_IN_GAP] = { "other-mode", "of audio in the gap beside a data track" },
        [PIT_FAULT_NO_Q] = { "no-q", "without Q" },
    };

    return &texts[fault];
}

const char *pit_fault_class_name(PitFault fault)
{
    return pit_fault_is_damage(fault)    ? "damage"
           : pit_fault_is_suspect(fault) ? "protection"
                                         : "oddity";
}
