#include "obs/predefined.h"

#include <string.h>

static const PitObsPredefined setups[PIT_OBS_LAST_SETUP] = {
    { 3288, 0x1f, "mono 44100 Hz", "44a0a0ebf68508c81999bfee18882e73f08633e9" },
    { 2930, 0x1f, "mono 44100 Hz", "35317cb593d127f30c589ccbdb111802f7f7398c" },
    { 3575, 0x24, "mono 22050 Hz", "0fd840c8246d4dbea6467eff468ad3476f8483b0" },
    { 4133, 0x29, "stereo 44100 Hz", "3612e56744fbdcdae2241d917f5ad2b430880f24" },
    { 3073, 0x22, "mono 44100 Hz", "ed285ef5553f492664ee8cd13c98e59857b3a093" },
    { 3073, 0x22, "mono 48000 Hz", "707c8fb7bd247e3e91f1952107f8872d2b5a3ac9" },
    { 3288, 0x1f, "mono 48000 Hz", "38b9edccc47948ebfaaa75a42f83c8f29e8c4b50" },
};

const PitObsPredefined *pit_obs_predefined(int id)
{
    return &setups[id - 1];
}

int pit_obs_match_setup(const guint8 *bytes, gsize size)
{
    for (int id = 1; id <= PIT_OBS_LAST_SETUP; id++) {
        const PitObsPredefined *setup = pit_obs_predefined(id);

        if (size < setup->size || bytes[0] != setup->first_byte)
            continue;

        g_autofree char *sha1 = g_compute_checksum_for_data(G_CHECKSUM_SHA1, bytes, setup->size);
        if (strcmp(sha1, setup->sha1) == 0)
            return id;
    }
    return 0;
}

int pit_obs_identify_setup(const guint8 *bytes, gsize size)
{
    const int id = pit_obs_match_setup(bytes, size);

    return id && pit_obs_predefined(id)->size == size ? id : 0;
}
