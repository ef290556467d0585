#include "check/fault.h"

#include "base/bytes.h"
#include "cd/protection.h"
#include "cd/sector.h"
#include "cd/subchannel.h"

enum {
    SECUROM_CRC_MASK = 0x8001,
    Q_CRC_OFFSET = 10,
};

const PitFaultText *pit_fault_text(PitFault fault)
{
    static const PitFaultText texts[PIT_FAULT_COUNT] = {
        [PIT_FAULT_UNREADABLE] = { "unreadable", "unreadable" },
        [PIT_FAULT_UNCONFIRMED] = { "unconfirmed", "unconfirmed, or failing the image's checksum" },
        [PIT_FAULT_FRAMING] = { "sync", "with a wrong sync or mode" },
        [PIT_FAULT_ADDRESS] = { "address", "with a wrong address" },
        [PIT_FAULT_EDC] = { "edc", "with a wrong EDC" },
        [PIT_FAULT_ECC] = { "ecc", "with good data but a wrong ECC" },
        [PIT_FAULT_FILLED_FILE] = { "filled-file", "of a file replaced by a dumper's filler" },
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
        [PIT_FAULT_NO_Q] = { "no-q", "without Q" },
    };

    return &texts[fault];
}

PitSeverity pit_fault_severity(PitFault fault)
{
    return fault == PIT_FAULT_NONE || fault >= PIT_FAULT_CORRECTED ? PIT_ODDITY
           : fault >= PIT_FAULT_FILLER                             ? PIT_PROTECTION
                                                                   : PIT_DAMAGE;
}

const char *pit_severity_name(PitSeverity severity)
{
    static const char *const names[] = { "damage", "protection", "oddity" };

    return names[severity];
}

/* Where data meets audio, part of the gap may be audio. */
static gboolean may_be_audio(const PitDisc *disc, const PitTrack *track, int lba,
                             const guint8 *sector)
{
    if (lba < track->index[1])
        return track > disc->tracks && track[-1].mode == PIT_TRACK_AUDIO;
    return track + 1 < disc->tracks + disc->n_tracks &&
           pit_track_lacks_pregap_after_data(track + 1) && lba >= track->end - PIT_PREGAP_SECTORS &&
           pit_all_zero(sector, PIT_SECTOR_SIZE);
}

static PitFault find_data_fault(const PitDisc *disc, const PitTrack *track, int lba,
                                const guint8 *sector)
{
    const PitSectorKind kind = pit_sector_kind(sector);
    const gboolean has_ecc = kind == PIT_SECTOR_MODE1 || kind == PIT_SECTOR_FORM1;
    PitTrackMode mode;

    if (!pit_sector_track_mode(sector, &mode))
        return may_be_audio(disc, track, lba, sector) ? PIT_FAULT_OTHER_MODE : PIT_FAULT_FRAMING;
    if (!pit_sector_has_address(sector, lba))
        return PIT_FAULT_ADDRESS;
    if (pit_sector_is_securom_mark(track, lba, sector))
        return PIT_FAULT_SECUROM;

    const PitEdcVerdict edc = pit_sector_check_edc(sector, kind);
    if (edc == PIT_EDC_BAD)
        return pit_sector_is_filler(sector) ? PIT_FAULT_FILLER : PIT_FAULT_EDC;
    if (has_ecc && !pit_sector_has_right_ecc(sector, kind))
        return kind == PIT_SECTOR_FORM1 && pit_sector_has_right_ecc(sector, PIT_SECTOR_MODE1)
                   ? PIT_FAULT_ECC_OVER_HEADER
                   : PIT_FAULT_ECC;
    if (mode != track->mode || sector[PIT_MODE_OFFSET] > 2)
        return PIT_FAULT_OTHER_MODE;
    if (mode == PIT_TRACK_MODE2 &&
        memcmp(sector + PIT_HEADER_END, sector + PIT_HEADER_END + 4, 4) != 0)
        return PIT_FAULT_SUBHEADER;
    return edc == PIT_EDC_ABSENT ? PIT_FAULT_NO_EDC : PIT_FAULT_NONE;
}

PitFault pit_find_sector_fault(const PitDisc *disc, const PitTrack *track, int lba,
                               const guint8 *sector, PitStatus status)
{
    static const PitFault by_status[PIT_STATUS_COUNT] = {
        [PIT_STATUS_CORRECTED] = PIT_FAULT_CORRECTED,
        [PIT_STATUS_UNCONFIRMED] = PIT_FAULT_UNCONFIRMED,
        [PIT_STATUS_UNREADABLE] = PIT_FAULT_UNREADABLE,
        [PIT_STATUS_GENERATED] = PIT_FAULT_GENERATED,
    };

    if (track->mode == PIT_TRACK_AUDIO || pit_status_is_damage(status))
        return by_status[status];

    const PitFault fault = find_data_fault(disc, track, lba, sector);
    return fault != PIT_FAULT_NONE ? fault : by_status[status];
}

static gboolean has_crc_mask(const guint8 *q, const guint8 *frame)
{
    return (pit_load_be16(q + Q_CRC_OFFSET) ^ pit_crc16(frame, Q_CRC_OFFSET)) == SECUROM_CRC_MASK;
}

PitFault pit_find_q_fault(const PitDisc *disc, const PitTrack *track, int lba, const guint8 *q)
{
    guint8 expected[PIT_CHANNEL_SIZE];

    if (pit_q_is_valid(q))
        return PIT_FAULT_NONE;
    if (pit_all_zero(q, PIT_CHANNEL_SIZE))
        return PIT_FAULT_NO_Q;
    if (track->mode == PIT_TRACK_MODE2 &&
        ((lba >= 13955 && lba <= 16022) || (lba >= 41895 && lba <= 44167)))
        return PIT_FAULT_LIBCRYPT;
    pit_q_make_position(disc, lba, expected);
    return has_crc_mask(q, q) || has_crc_mask(q, expected) ? PIT_FAULT_SECUROM : PIT_FAULT_Q;
}
